/* The default integration against a tight one, and against the model's closed forms. */
#include "base/allocation.h"
#include "suite.h"
#include "support.h"

#include <math.h>
#include <stdlib.h>

enum { TRIALS = 128 };

static int ascending(const void *a, const void *b) {
  const double x = *(const double *)a, y = *(const double *)b;
  return (x > y) - (x < y);
}

/* The promise: R within 1e-3, and the median error in rho within 3e-4. The reference is RK4 in
 * double precision, which test_engine.c compares with brute force. */
static void check_accuracy(sample patterns, km_learn_settings learning,
                           km_dynamics_settings settings, double sigma) {
  km_coupling coupling = learn_on(&km_local_grid, patterns, learning, NULL);
  const size_t count = coupling.spectrum.norm > 5 ? TRIALS / 4 : TRIALS; /* Stiff ones cost more. */
  const sample cues = cues_for(patterns, sigma, count);
  const double *got =
      retrieval_of(patterns, run_trials(&coupling, settings, KM_KERNEL_AUTO, cues).ends);
  const double rate = coupling.spectrum.norm + 4 * fabs(settings.second_harmonic);
  settings.integrator = KM_RK4;
  settings.precision = KM_DOUBLE;
  settings.steps_per_cycle = lround(24 + 8 * rate);
  const double *exact =
      retrieval_of(patterns, run_trials(&coupling, settings, KM_KERNEL_AUTO, cues).ends);
  double errors[TRIALS];
  for (size_t k = 0; k < count; k++) errors[k] = fabs(got[k] - exact[k]);
  qsort(errors, count, sizeof *errors, ascending);
  ASSERT_AT_MOST(errors[count / 2], 3e-4);
  ASSERT_AT_MOST(fabs(mean_of(got, count) - mean_of(exact, count)), 1e-3);
  km_coupling_destroy(&coupling);
}

static void the_pseudoinverse_is_accurate_at_any_load(void) {
  const size_t counts[] = {8, 24, 32, 48, 60};
  for (size_t k = 0; k < KM_COUNT(counts); k++)
    check_accuracy(random_sample(counts[k], 64, 8), rule_named("pseudoinverse"), usual_dynamics(),
                   k % 2 ? 0.7 : 1.25);
}

static void every_rule_is_accurate_on_correlated_patterns(void) {
  for (size_t rule = 0; km_rule_name(rule); rule++)
    check_accuracy(correlated_sample(10, 42, rule % 2 ? 8 : 2, 0.4), rule_named(km_rule_name(rule)),
                   usual_dynamics(), 0.8);
}

static void a_stiff_hebbian_network_is_accurate(void) {
  check_accuracy(correlated_sample(6, 100, 2, 0.7), rule_named("hebbian"), usual_dynamics(), 1);
}

static void a_frequency_spread_and_a_second_harmonic_are_accurate(void) {
  km_dynamics_settings settings = usual_dynamics();
  settings.frequency_spread = 0.1;
  check_accuracy(random_sample(8, 64, 8), rule_named("pseudoinverse"), settings, 0.8);
  settings.frequency_spread = 1;
  check_accuracy(random_sample(3, 48, 0), rule_named("hebbian"), settings, 0.8);
  settings.frequency_spread = 0;
  settings.second_harmonic = 0.3;
  check_accuracy(random_sample(16, 64, 2), rule_named("pseudoinverse"), settings, 0.8);
}

static void higher_orders_are_accurate(void) {
  km_learn_settings learning = rule_named("pseudoinverse");
  for (learning.order = 2; learning.order <= 3; learning.order++)
    check_accuracy(random_sample(48, 32, 8), learning, usual_dynamics(), 0.9);
  learning = rule_named("hebbian");
  learning.order = 2;
  check_accuracy(random_sample(24, 32, 8), learning, usual_dynamics(), 0.9);
}

/* A binary pattern is a fixed point of a real J, and these are unstable ones. */
static void cues_near_a_saddle_are_not_taken_for_settled(void) {
  const sample patterns = correlated_sample(10, 42, 2, 0.4);
  const double sigmas[] = {1e-2, 1e-4};
  for (size_t k = 0; k < KM_COUNT(sigmas); k++) {
    check_accuracy(patterns, rule_named("hebbian"), usual_dynamics(), sigmas[k]);
    check_accuracy(patterns, rule_named("storkey"), usual_dynamics(), sigmas[k]);
  }
}

static double retrieval(sample patterns, const char *rule, double sigma, size_t count,
                        double cycles) {
  km_coupling coupling = learn_on(&km_local_grid, patterns, rule_named(rule), NULL);
  km_dynamics_settings settings = usual_dynamics();
  settings.cycles = cycles;
  const trials t =
      run_trials(&coupling, settings, KM_KERNEL_AUTO, cues_for(patterns, sigma, count));
  km_coupling_destroy(&coupling);
  return mean_of(retrieval_of(patterns, t.ends), count);
}

static void at_full_load_only_the_noise_is_left(void) {
  const double r = retrieval(random_sample(300, 300, 8), "pseudoinverse", 0.8, 1000, 10);
  ASSERT_AT_MOST(fabs(r - exp(-0.8 * 0.8 / 2)), 3e-3);
}

static void below_half_load_small_noise_is_removed(void) {
  ASSERT_AT_MOST(1 - retrieval(random_sample(30, 120, 8), "pseudoinverse", 0.3, 64, 10), 1e-5);
}

/* Ending a trial early must not show where 1 - R is drawn on a logarithmic axis. */
static void retrieved_trials_leave_no_floor(void) {
  const size_t counts[] = {1, 8, 32, 64};
  for (size_t k = 0; k < KM_COUNT(counts); k++)
    for (int step = 0; step < 4; step++) {
      const sample patterns = random_sample(counts[k], 256, 8);
      ASSERT_AT_MOST(1 - retrieval(patterns, "pseudoinverse", 0.05 + 0.25 * step, 32, 100), 1e-6);
    }
}

static void above_half_load_noise_along_the_ground_states_stays(void) {
  const double sigma = 0.05;
  for (size_t count = 150; count <= 180; count += 30) {
    const double r = retrieval(random_sample(count, 200, 8), "pseudoinverse", sigma, 256, 10);
    ASSERT_AT_MOST(fabs((1 - r) / (sigma * sigma * (2 * (double)count / 200 - 1) / 2) - 1), 0.04);
  }
}

static void hebbian_phasors_follow_mean_field_theory(void) {
  ASSERT_AT_MOST(fabs(retrieval(random_sample(20, 2000, 0), "hebbian", 0, 16, 1) - 0.989), 0.003);
  ASSERT_AT_MOST(fabs(retrieval(random_sample(40, 2000, 0), "hebbian", 0, 16, 1) - 0.976), 0.005);
}

KM_SUITE(KM_TEST(the_pseudoinverse_is_accurate_at_any_load),
         KM_TEST(every_rule_is_accurate_on_correlated_patterns),
         KM_TEST(a_stiff_hebbian_network_is_accurate),
         KM_TEST(a_frequency_spread_and_a_second_harmonic_are_accurate),
         KM_TEST(higher_orders_are_accurate), KM_TEST(cues_near_a_saddle_are_not_taken_for_settled),
         KM_TEST(at_full_load_only_the_noise_is_left),
         KM_TEST(below_half_load_small_noise_is_removed), KM_TEST(retrieved_trials_leave_no_floor),
         KM_TEST(above_half_load_noise_along_the_ground_states_stays),
         KM_TEST(hebbian_phasors_follow_mean_field_theory))
