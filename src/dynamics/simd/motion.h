/** What every kernel does to a vector of phases: the update before the field is found, and the
 *  velocity and the readings after. A kernel adds only the field, and the order of its passes. */
#ifndef KM_DYNAMICS_SIMD_MOTION_H
#define KM_DYNAMICS_SIMD_MOTION_H

#include "dynamics/kernel.h"
#include "dynamics/simd/terms.h"

enum { STRIP = 8 }; /**< The number of vectors of spins passed to a term at a time. */

/** The five vectors of a lane, which dynamics/kernel.h defines. */
typedef struct {
  vector *y, *f0, *a, *b, *f;
} state;

/** Writes y + mix to `out`, for `count` elements that are `step` apart, starting at `first`. */
INLINE void read_state(state s, km_mix mix, size_t first, size_t step, size_t count, double *out) {
  for (size_t i = 0, k = first; i < count; i++, k += step) {
    double sum = 0.0 + ((real *)s.y)[k]; /* Adding 0.0 turns -0 into 0. */
    if (mix.a != 0) sum += mix.a * ((real *)s.a)[k];
    if (mix.b != 0) sum += mix.b * ((real *)s.b)[k];
    if (mix.f != 0) sum += mix.f * ((real *)s.f)[k];
    if (mix.f0 != 0) sum += mix.f0 * ((real *)s.f0)[k];
    out[i] = sum;
  }
}

typedef struct {
  vector a, b, f, f0;
} mix_vector;

/** One km_update for each element of a vector. */
typedef struct {
  vector accept, minus_half_step;
  mix_vector a, b;
  bool accepts_any;
} update_vector;

INLINE void set_mix(mix_vector *to, size_t k, km_mix mix) {
  to->a[k] = (real)mix.a;
  to->b[k] = (real)mix.b;
  to->f[k] = (real)mix.f;
  to->f0[k] = (real)mix.f0;
}

/** Packs updates into vectors. Element k comes from `updates[k * stride]`. */
INLINE update_vector update_in_places(const km_update *updates, size_t stride) {
  update_vector u = {0};
  for (size_t k = 0; k < WIDTH; k++, updates += stride) {
    u.accept[k] = (real)updates->accept;
    u.accepts_any |= updates->accept != 0;
    u.minus_half_step[k] = (real)(-updates->step / 2);
    set_mix(&u.a, k, updates->a);
    set_mix(&u.b, k, updates->b);
  }
  return u;
}

INLINE vector combine(mix_vector mix, vector a, vector b, vector f, vector f0) {
  return fused(mix.a, a, fused(mix.b, b, fused(mix.f, f, mix.f0 * f0)));
}

/** Updates vector k of the state, and returns the phases to evaluate at. */
INLINE vector update_phases(state s, size_t k, const update_vector *u) {
  const vector a = s.a[k], b = s.b[k], f = s.f[k];
  vector y = s.y[k], f0 = s.f0[k];
  if (u->accepts_any) {
    s.y[k] = y = fused(u->accept, a, y);
    s.f0[k] = f0 = fused(u->accept, f, (1 - u->accept) * f0);
  }
  const vector next_a = combine(u->a, a, b, f, f0);
  s.a[k] = next_a;
  s.b[k] = combine(u->b, a, b, f, f0);
  return y + next_a;
}

/** The velocities that the active optional terms add, for up to STRIP vectors of spins. */
typedef struct {
  vector values[TERMS][STRIP];
  size_t count;
  const complex_vector *lag; /**< The phase lag's factor exp(i theta), or NULL for no lag. */
} term_values;

INLINE void evaluate_terms(const term_list *used, const complex_vector mean_fields[TERMS],
                           spin_vectors z, term_values *out) {
  out->count = used->count;
  out->lag = NULL;
  for (size_t t = 0; t < used->count; t++)
    used->list[t]->velocity(used->settings, mean_fields[t], z, out->values[t]);
}

/** The sums and maxima behind a km_reading, with `field` squared. */
typedef struct {
  vector defect, speed, move, pull, alignment, field;
} reading_vector;

/** What some of the forces add to an oscillator's velocity, `pull` and squared `field`. */
typedef struct {
  vector velocity, pull, field;
} force_vector;

/** A vector of oscillators, whose first harmonic's field is h = scale (M w). */
typedef struct {
  complex_vector z, m_w;
  vector scale;
  force_vector others; /**< The natural frequency, and the forces of the higher harmonics. */
  vector presence;     /**< 1, or 0 for padding, which has no field and no frequency either. */
} oscillators;

/** Stores the velocity in `s.f[k]`, and adds to the reading. `place` indexes `extra`'s values. */
INLINE void take_velocity(state s, size_t k, oscillators o, const term_values *extra, size_t place,
                          vector minus_half_step, reading_vector *r) {
  const complex_vector force = times(o.z, o.m_w);
  const complex_vector turned = extra->lag ? times(force, *extra->lag) : force;
  vector f = fused(turned.im, -o.scale, o.others.velocity);
  for (size_t t = 0; t < extra->count; t++) f += o.presence * extra->values[t][place];
  s.f[k] = f;
  const vector a = s.a[k], error = fused(minus_half_step, s.f0[k] + f, a);
  const vector aligned = force.re * o.scale, across = force.im * o.scale;
  r->defect = fused(error, error, r->defect);
  r->speed = fused(f, f, r->speed);
  r->move = fused(a, a, r->move);
  r->pull = larger(r->pull, fused(turned.re, o.scale, o.others.pull));
  r->alignment += aligned;
  r->field = larger(r->field, fused(aligned, aligned, fused(across, across, o.others.field)));
}

#endif
