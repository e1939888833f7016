#include "base/allocation.h"
#include "base/random.h"
#include "brute/motion.h"
#include "brute/samples.h"
#include "cue/cue.h"
#include "suite.h"

#include <math.h>

static double *phases_of(km_cue cue, sample pattern) {
  double *phases = km_test_allocate(pattern.n, sizeof *phases);
  km_cue_phases(&cue, pattern.phases, pattern.n, phases);
  return phases;
}

static void a_cue_is_its_pattern_plus_keyed_noise(void) {
  enum { N = 51 };
  const sample pattern = random_sample(1, N, 8);
  const double sigmas[] = {0, 0.3, 2, 1000};
  for (size_t k = 0; k < KM_COUNT(sigmas); k++) {
    const double sigma = sigmas[k],
                 *phases = phases_of((km_cue){{.sigma = sigma}, 7, 3, 5, 0}, pattern);
    const km_random_key key = {
        .purpose = KM_RANDOM_NOISE, .seed = 7, .n = N, .pattern = 3, .trial = 5, .sigma = sigma};
    double noise[N];
    km_random_normal(&key, N, noise);
    for (size_t i = 0; i < N; i++) {
      const double expected = pattern.phases[i] + sigma * noise[i];
      ASSERT_AT_MOST(cabs(cexp(I * phases[i]) - cexp(I * expected)), 1e-15 * sigma);
      ASSERT_AT_MOST(fabs(phases[i]), 32);
    }
  }
}

static void occlusion_replaces_just_the_last_share(void) {
  static const struct {
    double share;
    size_t n, hidden;
  } cases[] = {{0.004, 100, 0}, {0.005, 100, 1}, {0.145, 100, 15}, {0.29, 100, 29},
               {0.5, 7, 4},     {1, 33, 33},     {0.5, 1, 1}};
  for (size_t k = 0; k < KM_COUNT(cases); k++) {
    const sample pattern = random_sample(1, cases[k].n, 8);
    const double *plain = phases_of((km_cue){{.sigma = 0.2}, 7, 3, 5, 0}, pattern);
    const double *occluded =
        phases_of((km_cue){{.sigma = 0.2, .occlude = cases[k].share}, 7, 3, 5, 0}, pattern);
    for (size_t i = 0; i < pattern.n; i++)
      CU_ASSERT((occluded[i] == plain[i]) == (i < pattern.n - cases[k].hidden));
  }
}

static void occluded_phases_are_uniform_and_new_in_each_trial(void) {
  enum { N = 20000 };
  const sample pattern = random_sample(1, N, 8);
  const double *origin = km_test_allocate(N, sizeof *origin);
  const double *first = phases_of((km_cue){{.sigma = 0, .occlude = 1}, 7, 3, 0, 0}, pattern);
  const double *others[] = {origin, pattern.phases,
                            phases_of((km_cue){{.sigma = 0, .occlude = 1}, 7, 3, 1, 0}, pattern)};
  for (size_t k = 0; k < KM_COUNT(others); k++)
    ASSERT_AT_MOST(brute_overlap(first, others[k], N), 3 / sqrt(N));
}

static void consecutive_trials_get_consecutive_lanes(void) {
  const size_t lane_key = km_cue_lane_key(&(km_cue){{.sigma = 0.0}, 7, 3, 5, 0});
  CU_ASSERT(km_cue_lane_key(&(km_cue){{.sigma = 0.0}, 7, 3, 6, 0}) == lane_key + 1);
  CU_ASSERT(km_cue_lane_key(&(km_cue){{.sigma = -0.0}, 7, 3, 5, 0}) == lane_key);
}

KM_SUITE(KM_TEST(a_cue_is_its_pattern_plus_keyed_noise),
         KM_TEST(occlusion_replaces_just_the_last_share),
         KM_TEST(occluded_phases_are_uniform_and_new_in_each_trial),
         KM_TEST(consecutive_trials_get_consecutive_lanes))
