#include "base/random.h"
#include "dynamics/settings.h"
#include "dynamics/simd/terms.h"
#include "suite.h"

enum { N = 32, STATES = 20 };

/* The velocity that one term gives oscillator 0. */
static double velocity_of(const term *t, const km_dynamics_settings *settings,
                          const double *phases) {
  vector re[N / WIDTH], im[N / WIDTH], out[N / WIDTH];
  for (size_t i = 0; i < N; i++) {
    re[i / WIDTH][i % WIDTH] = cos(phases[i]);
    im[i / WIDTH][i % WIDTH] = sin(phases[i]);
  }
  const spin_vectors z = {re, im, N / WIDTH, 1};
  complex_vector sum = {{0}, {0}};
  if (t->sum) t->sum(z, &sum);
  const complex_vector total = {splat(sum.re[0] + sum.re[1]), splat(sum.im[0] + sum.im[1])};
  t->velocity(settings, scaled(total, strength_of(t, settings) / N), z, out);
  return out[0][0];
}

static double shifted_velocity(const term *t, const km_dynamics_settings *settings, double *phases,
                               size_t j, double shift) {
  const double kept = phases[j];
  phases[j] += shift;
  const double velocity = velocity_of(t, settings, phases);
  phases[j] = kept;
  return velocity;
}

/* By finite differences: the sum of the sizes in a row of the Jacobian, which bounds its
 * eigenvalues, and the third derivative by the oscillator's own phase. */
static km_stiffness measured(const term *t, const km_dynamics_settings *settings, double *phases) {
  const double h = 1e-3;
  km_stiffness found = {0};
  for (size_t j = 0; j < N; j++)
    found.rate += fabs(shifted_velocity(t, settings, phases, j, h) -
                       shifted_velocity(t, settings, phases, j, -h)) /
                  (2 * h);
  static const double weights[] = {-0.5, 1, 0, -1, 0.5};
  for (int k = -2; k <= 2; k++)
    found.curvature += weights[k + 2] * shifted_velocity(t, settings, phases, 0, k * h);
  found.curvature = fabs(found.curvature) / (h * h * h);
  return found;
}

/* The states run from equal phases, where these terms are stiffest, to random ones. */
static void check_term(const term *t, double strength, int64_t harmonic) {
  km_dynamics_settings settings = {.injection_harmonic = harmonic};
  *(double *)((char *)&settings + t->strength) = strength;
  km_stiffness most = {0};
  for (size_t state = 0; state < STATES; state++) {
    double phases[N];
    km_random_normal(&(km_random_key){KM_RANDOM_KRYLOV, .n = N, .trial = state}, N, phases);
    for (size_t i = 0; i < N; i++) phases[i] *= 0.2 * (double)state;
    const km_stiffness found = measured(t, &settings, phases);
    most = (km_stiffness){fmax(most.rate, found.rate), fmax(most.curvature, found.curvature)};
  }
  const km_stiffness stated = km_terms_stiffness(&settings);
  ASSERT_AT_MOST(most.rate, 1.001 * stated.rate);
  ASSERT_AT_MOST(0.9 * stated.rate, most.rate);
  ASSERT_AT_MOST(most.curvature, 1.001 * stated.curvature);
  ASSERT_AT_MOST(0.9 * stated.curvature, most.curvature);
}

static void each_term_states_a_stiffness_that_is_a_bound_and_is_nearly_reached(void) {
  for (const term *t = terms; t < terms + TERMS; t++)
    for (int64_t harmonic = 1; harmonic <= 5; harmonic++)
      check_term(t, harmonic % 2 ? 0.3 : -2, harmonic);
}

KM_SUITE(KM_TEST(each_term_states_a_stiffness_that_is_a_bound_and_is_nearly_reached))
