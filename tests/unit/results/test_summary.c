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

static void a_change_counts_if_it_is_large_and_no_accident(void) {
  CU_ASSERT(km_change_is_significant((double[]){-0.02, -0.03, -0.02, -0.03, -0.02}, 5, 10));
  CU_ASSERT(!km_change_is_significant((double[]){0.009, 0.009, 0.009, 0.009, 0.009}, 5, 10));
  CU_ASSERT(!km_change_is_significant((double[]){0.5, -0.3, 0.4, -0.4, 0.1}, 5, 10));
  CU_ASSERT(km_change_is_significant((double[]){0.05}, 1, 10000));
  CU_ASSERT(!km_change_is_significant((double[]){0.05}, 1, 100));
  CU_ASSERT(!km_change_is_significant((double[]){NAN, 0.5}, 2, 100));
}

KM_SUITE(KM_TEST(a_change_counts_if_it_is_large_and_no_accident), KM_TEST(matches_a_worked_example),
         KM_TEST(one_trial_has_no_standard_error),
         KM_TEST(trials_that_nearly_agree_keep_their_spread))
