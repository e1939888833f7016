#include "dynamics/terms.h"

#include "dynamics/simd/terms.h"

km_stiffness km_terms_stiffness(const km_dynamics_settings *settings) {
  km_stiffness sum = {0};
  for (const term *t = terms; t < terms + TERMS; t++) {
    const km_stiffness each = t->stiffness(settings);
    sum.rate += each.rate * fabs(strength_of(t, settings));
    sum.curvature += each.curvature * fabs(strength_of(t, settings));
  }
  return sum;
}

bool km_moves_uncoupled(const km_dynamics_settings *settings) {
  return terms_in_use(settings).count > 0 || settings->frequency_spread != 0 ||
         settings->temperature != 0;
}

bool km_may_rotate(const km_dynamics_settings *settings) {
  const term_list used = terms_in_use(settings);
  for (size_t t = 0; t < used.count; t++)
    if (used.list[t]->pins_rotation) return false;
  return true;
}

/* The perturbed spins z (1 + i step shift), computed a few vectors at a time in `re` and `im`. */
typedef struct {
  const vector *cos, *sin, *shift;
  size_t count;
  double step;
  vector re[16], im[16];
} shifted_spins;

static spin_vectors strip_from(shifted_spins *s, size_t first) {
  const size_t count = km_min(KM_COUNT(s->re), s->count - first);
  for (size_t k = 0, v = first; k < count; k++, v++) {
    s->re[k] = s->cos[v] - s->step * s->shift[v] * s->sin[v];
    s->im[k] = s->sin[v] + s->step * s->shift[v] * s->cos[v];
  }
  return (spin_vectors){s->re, s->im, count, 1};
}

static void add_half_difference(const term *t, const km_dynamics_settings *settings,
                                shifted_spins *s, size_t n, vector *change) {
  enum { STRIP = KM_COUNT(s->re) };
  complex_vector sum = {{0}, {0}};
  for (size_t first = 0; t->sum && first < s->count; first += STRIP)
    t->sum(strip_from(s, first), &sum);
  const complex_vector mean_field =
      scaled((complex_vector){splat(sum.re[0] + sum.re[1]), splat(sum.im[0] + sum.im[1])},
             strength_of(t, settings) / (double)n);
  for (size_t first = 0; first < s->count; first += STRIP) {
    const spin_vectors z = strip_from(s, first);
    vector velocity[STRIP];
    t->velocity(settings, mean_field, z, velocity);
    for (size_t k = 0; k < z.count; k++) change[first + k] += velocity[k] * (0.5 / s->step);
  }
}

/* A central difference in double precision is exact enough, and so a term needs no derivative. */
void km_terms_add_change(const km_dynamics_settings *settings, const double *cosines,
                         const double *sines, const double *shift, size_t n, double *change) {
  _Static_assert(WIDTH == 2, "the mean field sums two places");
  const term_list used = terms_in_use(settings);
  for (size_t k = 0; k < 2 * used.count; k++) {
    shifted_spins s = {(const vector *)cosines, (const vector *)sines, (const vector *)shift,
                       km_divide_up(n, WIDTH), .step = k % 2 ? 1e-5 : -1e-5};
    add_half_difference(used.list[k / 2], settings, &s, n, (vector *)change);
  }
}
