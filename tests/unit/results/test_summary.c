#include "results/summary.h"
#include "suite.h"

#include <math.h>

static void matches_a_worked_example(void) {
  const km_summary summary = km_summarise((double[]){0.25, 0.5, 0.75, 1}, 4);
  CU_ASSERT_EQUAL(summary.mean, 0.625);
  ASSERT_AT_MOST(fabs(summary.standard_error - sqrt(0.3125 / 3 / 4)), 1e-16);
}

static void one_trial_has_no_standard_error(void) {
  const km_summary summary = km_summarise((double[]){0.3}, 1);
  CU_ASSERT(summary.mean == 0.3 && isnan(summary.standard_error));
  CU_ASSERT(isnan(km_summarise(NULL, 0).mean));
}

static void trials_that_nearly_agree_keep_their_spread(void) {
  static double rho[10000];
  for (size_t i = 0; i < 10000; i++) rho[i] = 0.9;
  km_summary summary = km_summarise(rho, 10000);
  CU_ASSERT(summary.mean == 0.9 && summary.standard_error == 0);

  for (size_t i = 0; i < 10000; i++) rho[i] += i % 2 ? 0x1p-40 : -0x1p-40;
  summary = km_summarise(rho, 10000);
  CU_ASSERT_EQUAL(summary.mean, 0.9);
  ASSERT_AT_MOST(fabs(summary.standard_error * sqrt(9999) / 0x1p-40 - 1), 1e-12);
}

enum { TRIALS = 100 };

static km_task task_with(int64_t n, double temperature) {
  return (km_task){
      .recipe.patterns.n = n, .dynamics.temperature = temperature, .targets = 1, .threshold = 0.99};
}

/* The first `moving` of `count` trials go from `halfway` to `final`. The others stay at 0.5. */
static bool is_transient(km_task task, size_t count, size_t moving, double halfway, double final) {
  double overlaps[3 * TRIALS];
  task.trials = (int64_t)count;
  for (size_t k = 0; k < count; k++) {
    overlaps[2 * k] = k < moving ? halfway : 0.5;
    overlaps[2 * k + 1] = k < moving ? final : 0.5;
  }
  return km_task_is_transient(&task, overlaps);
}

static void a_change_counts_if_it_is_large_and_no_accident(void) {
  const km_task cold = task_with(100, 0), large = task_with(10000, 0);
  CU_ASSERT(is_transient(cold, 5, 5, 0.52, 0.5));
  CU_ASSERT(!is_transient(cold, 5, 5, 0.509, 0.5));
  CU_ASSERT(!is_transient(cold, 5, 1, 0.9, 0.5));
  CU_ASSERT(is_transient(large, 1, 1, 0.55, 0.52));
  CU_ASSERT(!is_transient(cold, 1, 1, 0.55, 0.52));
  CU_ASSERT(!is_transient(cold, 2, 2, NAN, 0.999));
}

static void trials_that_cross_or_near_the_threshold_count_although_R_hardly_changes(void) {
  const km_task cold = task_with(100, 0), warm = task_with(100, 0.1);
  CU_ASSERT(is_transient(cold, TRIALS, 6, 0.9899, 0.9901));
  CU_ASSERT(!is_transient(warm, TRIALS, 6, 0.9899, 0.9901));
  CU_ASSERT(is_transient(cold, TRIALS, TRIALS, 0.98, 0.985));
  CU_ASSERT(!is_transient(cold, TRIALS, TRIALS, 0.995, 0.9999));
}

KM_SUITE(KM_TEST(a_change_counts_if_it_is_large_and_no_accident),
         KM_TEST(trials_that_cross_or_near_the_threshold_count_although_R_hardly_changes),
         KM_TEST(matches_a_worked_example), KM_TEST(one_trial_has_no_standard_error),
         KM_TEST(trials_that_nearly_agree_keep_their_spread))
