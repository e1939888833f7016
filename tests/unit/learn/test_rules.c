/* The rules against their definitions, on real and complex patterns. */
#include "base/allocation.h"
#include "base/random.h"
#include "brute/motion.h"
#include "brute/rules.h"
#include "brute/samples.h"
#include "suite.h"

#include <math.h>

/* P and N, around the sweeps' groups of 16 patterns and strips of 256 rows. */
static const size_t shapes[][2] = {{1, 1},   {3, 1},   {1, 2},   {1, 9},   {4, 23},  {15, 31},
                                   {16, 32}, {17, 33}, {33, 50}, {12, 12}, {19, 11}, {3, 257}};
static const int level_choices[] = {2, 8, 0};
enum { CASES = KM_COUNT(shapes) * KM_COUNT(level_choices) };

static sample case_at(size_t index) {
  const size_t *shape = shapes[index / KM_COUNT(level_choices)];
  const sample s =
      random_sample(shape[0], shape[1], level_choices[index % KM_COUNT(level_choices)]);
  if (s.count == 17) {
    copy_pattern(s, 0, 5, 0, 0);
    copy_pattern(s, 1, 16, M_PI, 0);
  }
  return s;
}

static km_learn_report check_weights(sample s, km_learn_settings settings, table expected) {
  km_learn_report report;
  ASSERT_AT_MOST(distance(learned_weights(s, settings, &report), expected), 1e-10);
  ASSERT_AT_MOST(fabs(report.residual - brute_residual(spins_of(s), expected)), 1e-9);
  return report;
}

static void check_sweeps(sample s, km_learn_settings settings, swept expected) {
  const km_learn_report report = check_weights(s, settings, expected.j);
  CU_ASSERT(report.sweeps == expected.sweeps);
  CU_ASSERT(report.converged == expected.converged);
}

static void hebbian_is_the_mean_outer_product(void) {
  for (size_t k = 0; k < CASES; k++) {
    const sample s = case_at(k);
    CU_ASSERT(check_weights(s, rule_named("hebbian"), brute_hebbian(spins_of(s))).rank == -1);
  }
}

static void storkey_follows_its_recursion(void) {
  for (size_t k = 0; k < CASES; k++) {
    const sample s = case_at(k);
    if (s.n < 100) check_weights(s, rule_named("storkey"), brute_storkey(spins_of(s)));
  }
}

static void rule_1_takes_the_same_steps_as_its_definition(void) {
  km_learn_settings settings = rule_named("diederich-opper-1");
  for (size_t k = 0; k < CASES; k++) {
    const sample s = case_at(k);
    settings.margin = k % 2 ? 1 : 0.4;
    for (settings.max_sweeps = 3; settings.max_sweeps <= 60; settings.max_sweeps *= 20)
      check_sweeps(s, settings, brute_rule_1(spins_of(s), &settings));
  }
}

static void rule_2_takes_the_same_steps_as_its_definition(void) {
  km_learn_settings settings = rule_named("diederich-opper-2");
  settings.tolerance = 1e-3;
  for (size_t k = 0; k < CASES; k++)
    for (int variant = 0; variant < 4; variant++) {
      const sample s = case_at(k);
      settings.lambda = variant / 2 ? 0.3 : 0;
      settings.diagonal = variant % 2 ? KM_DIAGONAL_KEEP : KM_DIAGONAL_ZERO;
      if (variant == 0 && s.count >= s.n) continue; /* Its rows have no limit. */
      for (settings.max_sweeps = 3; settings.max_sweeps <= 30; settings.max_sweeps *= 10)
        check_sweeps(s, settings, brute_rule_2(spins_of(s), &settings));
    }
}

static void check_both_methods(sample s, km_learn_settings settings, table limit, size_t lost) {
  settings.tolerance = 1e-13;
  for (settings.method = KM_METHOD_ITERATE; settings.method <= KM_METHOD_LIMIT; settings.method++) {
    const km_learn_report report = check_weights(s, settings, limit);
    CU_ASSERT(report.unlearnable_rows == lost);
    CU_ASSERT(report.converged == (lost == 0));
  }
}

static void rule_2_with_its_diagonal_converges_to_the_pseudoinverse(void) {
  km_learn_settings settings = rule_named("diederich-opper-2");
  settings.diagonal = KM_DIAGONAL_KEEP;
  for (size_t k = 0; k < CASES; k++) {
    const sample s = case_at(k);
    settings.lambda = k % 2 || s.count == s.n ? 0.2 : 0;
    check_both_methods(s, settings, brute_pseudoinverse(spins_of(s), settings.lambda), 0);
  }
}

static void rule_2_without_its_diagonal_converges_to_scaled_rows(void) {
  km_learn_settings settings = rule_named("diederich-opper-2");
  for (size_t k = 0; k < CASES; k++) {
    const sample s = case_at(k);
    settings.lambda = k % 2 || s.count >= s.n ? 0.2 : 0;
    check_both_methods(s, settings, brute_rule_2_limit(spins_of(s), settings.lambda), 0);
  }
}

static void rule_2_leaves_rows_with_no_limit_zero(void) {
  const km_learn_settings settings = rule_named("diederich-opper-2");
  check_both_methods(random_sample(1, 1, 8), settings, zeros(1, 1), 1);
  check_both_methods(random_sample(12, 12, 8), settings, zeros(12, 12), 12);
  check_both_methods(random_sample(20, 12, 0), settings, zeros(12, 12), 12);
  /* No other oscillator can tell apart two patterns that differ in one. */
  for (size_t count = 4; count <= 14; count += 10) {
    const sample s = random_sample(count, 24, 8);
    copy_pattern(s, 0, 1, 0, 0);
    s.phases[7] += M_PI;
    check_both_methods(s, settings, brute_rule_2_limit(spins_of(s), 0), 1);
  }
}

static void the_symmetric_rules_are_hermitian(void) {
  const char *const names[] = {"hebbian", "storkey", "pseudoinverse"};
  for (size_t k = 0; k < CASES; k++) {
    const table j = learned_weights(case_at(k), rule_named(names[k / 4 % 3]), NULL);
    ASSERT_AT_MOST(distance(j, adjoint(j)), 1e-12);
  }
}

static void quantised_weights_are_the_rounded_exact_ones(void) {
  const int bit_choices[] = {2, 3, 8, 24};
  for (size_t rule = 0; km_rule_name(rule); rule++)
    for (size_t k = 0; k < KM_COUNT(bit_choices); k++) {
      const sample s = random_sample(k % 2 ? 5 : 13, 21, 0);
      km_learn_settings settings = rule_named(km_rule_name(rule));
      settings.method = k < 2 ? KM_METHOD_LIMIT : KM_METHOD_ITERATE;
      const table exact = learned_weights(s, settings, NULL);
      settings.weight_bits = bit_choices[k];
      check_weights(s, settings, brute_quantised(exact, bit_choices[k]));
    }
  km_learn_settings settings = rule_named("pseudoinverse");
  settings.weight_bits = 4;
  check_weights(random_sample(9, 9, 8), settings, zeros(9, 9));
}

/* The draws are part of what a seed means. */
static table diluted(table exact, size_t n, double dilution) {
  const table j = zeros(n, n);
  for (size_t k = 0; k < n * n; k++) {
    const size_t a = km_min(k / n, k % n), b = km_max(k / n, k % n);
    double draw;
    km_random_uniform(&(km_random_key){KM_RANDOM_DILUTION, .n = n, .pattern = a}, b, 1, &draw);
    j.values[k] = exact.values[k] * (a == b ? 1 : (draw >= dilution) / (1 - dilution));
  }
  return j;
}

static void dilution_cuts_pairs_both_ways_before_the_rounding(void) {
  for (size_t rule = 0; km_rule_name(rule); rule++)
    for (size_t k = 0; k < 3; k++) {
      const sample s = random_sample(k == 1 ? 15 : 5, k == 2 ? 150 : 21, 0);
      km_learn_settings settings = rule_named(km_rule_name(rule));
      const table exact = learned_weights(s, settings, NULL);
      settings.dilution = 0.2 + 0.3 * (double)k;
      const table cut = diluted(exact, s.n, settings.dilution);
      check_weights(s, settings, cut);
      settings.weight_bits = 5;
      check_weights(s, settings, brute_quantised(cut, 5));
    }
}

static void the_skew_is_the_norm_of_what_is_not_hermitian(void) {
  km_learn_settings settings = rule_named("given");
  km_coupling coupling = learn_on(&km_local_grid, random_sample(1, 2, 0), settings, NULL);
  ASSERT_AT_MOST(fabs(coupling.spectrum.skew - (1.0 / 2 - 1.0 / 3) / 2), 1e-14);
  km_coupling_destroy(&coupling);
  settings = rule_named("pseudoinverse");
  settings.dilution = 0.5;
  coupling = learn_on(&km_local_grid, random_sample(20, 30, 0), settings, NULL);
  ASSERT_AT_MOST(coupling.spectrum.skew, 1e-14);
  km_coupling_destroy(&coupling);
}

static void the_shape_is_as_estimated_and_real_for_binary_patterns(void) {
  for (size_t rule = 0; km_rule_name(rule); rule++)
    for (size_t count = 1; count < 40; count += 6) {
      km_learn_settings settings = rule_named(km_rule_name(rule));
      settings.max_sweeps = 3;
      const bool binary = count % 4 == 1;
      km_coupling made =
          learn_on(&km_local_grid, random_sample(count, 40, binary ? 2 : 8), settings, NULL);
      const km_coupling_shape planned = km_learn_estimate(&settings, 40, count, binary).shape;
      CU_ASSERT(made.shape.real == binary);
      CU_ASSERT(made.shape.form == planned.form && made.shape.width == planned.width);
      CU_ASSERT(made.shape.trapezoid == planned.trapezoid);
      km_coupling_destroy(&made);
    }
}

static void the_norm_is_the_largest_eigenvalue(void) {
  const sample s = random_sample(4, 50, 8);
  for (size_t mu = 1; mu < s.count; mu++) copy_pattern(s, 0, mu, (double)mu, 0);
  km_coupling coupling = learn_on(&km_local_grid, s, rule_named("hebbian"), NULL);
  ASSERT_AT_MOST(fabs(coupling.spectrum.norm - 50), 1e-10);
  km_coupling_destroy(&coupling);
}

/* Coarse weights can leave only one-way links, whose eigenvalues are all zero. A norm of zero
 * would tell the engine that nothing moves. */
static void the_norm_is_zero_only_if_the_weights_are(void) {
  km_learn_settings settings = rule_named("diederich-opper-1");
  settings.weight_bits = 2;
  settings.max_sweeps = 50;
  for (int round = 0; round < 200; round++) {
    const size_t n = km_test_between(3, 8);
    km_coupling coupling = learn_on(&km_local_grid, random_sample(n / 2, n, 8), settings, NULL);
    CU_ASSERT(coupling.spectrum.norm >= 0.1 * distance(weights_of(&coupling), zeros(n, n)));
    km_coupling_destroy(&coupling);
  }
}

static bool on_third_asking(void *context) { return ++*(int *)context == 3; }

static km_status try_to_learn(sample s, const char *rule, int *askings) {
  const km_learn_settings settings = rule_named(rule);
  const km_phases patterns = km_phases_of_array(s.phases, s.count, s.n);
  const km_learning_problem problem = {.settings = &settings,
                                       .patterns = &patterns,
                                       .grid = &km_local_grid,
                                       .should_stop = askings ? on_third_asking : NULL,
                                       .context = askings};
  km_coupling coupling;
  km_learn_report report;
  const km_status status = km_learn(&problem, &coupling, &report, &km_test_error);
  CU_ASSERT((coupling.own != NULL) == (status == KM_OK));
  km_coupling_destroy(&coupling);
  return status;
}

static void rules_that_iterate_stop_when_asked(void) {
  const char *const names[] = {"storkey", "diederich-opper-1", "diederich-opper-2"};
  for (size_t k = 0; k < KM_COUNT(names); k++) {
    int askings = 0;
    ASSERT_FAILS(try_to_learn(random_sample(10, 20, 8), names[k], &askings), KM_STOPPED, "stopped");
    CU_ASSERT(askings == 3);
  }
}

static void weights_that_explode_are_an_error(void) {
  ASSERT_FAILS(try_to_learn(correlated_sample(600, 10, 2, 0.99), "storkey", NULL), KM_ERR_NUMERIC,
               "grow without bound");
}

KM_SUITE(KM_TEST(hebbian_is_the_mean_outer_product), KM_TEST(storkey_follows_its_recursion),
         KM_TEST(rule_1_takes_the_same_steps_as_its_definition),
         KM_TEST(rule_2_takes_the_same_steps_as_its_definition),
         KM_TEST(rule_2_with_its_diagonal_converges_to_the_pseudoinverse),
         KM_TEST(rule_2_without_its_diagonal_converges_to_scaled_rows),
         KM_TEST(rule_2_leaves_rows_with_no_limit_zero), KM_TEST(the_symmetric_rules_are_hermitian),
         KM_TEST(quantised_weights_are_the_rounded_exact_ones),
         KM_TEST(dilution_cuts_pairs_both_ways_before_the_rounding),
         KM_TEST(the_skew_is_the_norm_of_what_is_not_hermitian),
         KM_TEST(the_shape_is_as_estimated_and_real_for_binary_patterns),
         KM_TEST(the_norm_is_the_largest_eigenvalue),
         KM_TEST(the_norm_is_zero_only_if_the_weights_are),
         KM_TEST(rules_that_iterate_stop_when_asked), KM_TEST(weights_that_explode_are_an_error))
