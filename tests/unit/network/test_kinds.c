#include "network/arrays.h"
#include "network/kind.h"
#include "patterns/random.h"
#include "suite.h"

#include <string.h>

enum { N = 64, P = 4 };

static km_recipe recipe_of(const char *rule) {
  km_recipe recipe = {
      .patterns = {.n = N, .count = P, .levels = 8},
      .learning = {.order = 1, .harmonics = 1, .margin = 1, .tolerance = 1e-8, .max_sweeps = 1000},
      .seed = 3};
  while (strcmp(km_rule_name((size_t)recipe.learning.rule), rule) != 0) recipe.learning.rule++;
  return recipe;
}

static km_recipe on_a_lattice(km_recipe recipe) {
  recipe.graph = (km_graph_settings){KM_GRAPH_LATTICE, .radius = 2};
  recipe.graph_extent.entries = (int64_t)km_graph_expected_count(km_recipe_drawn_graph(&recipe));
  return recipe;
}

/* Builds the network, and compares its J with the forecast. */
static void check_forecast(const km_recipe *recipe, const km_network_kind *kind) {
  CU_ASSERT_PTR_EQUAL(km_kind_of(recipe), kind);
  const km_random_patterns source = {3, recipe->patterns.levels, KM_HALF_CIRCLE};
  const km_phases patterns = km_random_phases(&source, P, N);
  const km_build build = {
      recipe, {.patterns = &patterns, .grid = &km_local_grid}, .read_matrix = km_arrays_read};
  km_harmonics harmonics;
  km_learn_report report;
  ASSERT_OK(km_recipe_build(&build, &harmonics, &report, &km_test_error));
  const km_coupling coupling = harmonics.of[harmonics.count - 1];
  CU_ASSERT_EQUAL(harmonics.count, km_recipe_forecast(recipe).harmonics);
  const km_coupling_shape expected = km_recipe_forecast(recipe).cost.shape;
  CU_ASSERT_PTR_EQUAL(coupling.shape.form, expected.form);
  CU_ASSERT_EQUAL(coupling.shape.entries, expected.entries);
  CU_ASSERT_EQUAL(coupling.shape.order, expected.order);
  CU_ASSERT_EQUAL(coupling.shape.real, expected.real);
  CU_ASSERT_EQUAL(!km_recipe_obstacle(recipe, KM_SPLITS), coupling.shape.form->matrix != NULL);
  km_harmonics_destroy(&harmonics);
}

static void every_rule_makes_the_j_that_was_forecast(void) {
  for (size_t k = 0; km_rule_name(k); k++)
    for (int64_t levels = 2; levels <= 8; levels += 6) {
      km_recipe recipe = recipe_of(km_rule_name(k));
      if (km_weights_are_given(&recipe.learning)) continue;
      recipe.patterns.levels = levels;
      recipe.learning.harmonics = 1 + (int64_t)k % 3;
      check_forecast(&recipe, &km_all_pairs_kind);
      const km_recipe sparse = on_a_lattice(recipe);
      check_forecast(&sparse, &km_graph_kind);
      recipe.learning.weight_bits = 8;
      check_forecast(&recipe, &km_all_pairs_kind);
    }
}

static void the_other_kinds_make_the_j_that_was_forecast(void) {
  km_recipe recipe = recipe_of("pseudoinverse");
  recipe.learning.order = 2;
  check_forecast(&recipe, &km_higher_order_kind);
  recipe.learning.order = 1;
  recipe.patterns.source = KM_SOURCE_SURROGATE;
  check_forecast(&recipe, &km_surrogate_kind);

  static double weights[2 * N * N];
  for (size_t k = 0; k < 2 * (size_t)N * N; k++) weights[k] = (double)(k % 7) / N;
  const km_caller_arrays given[] = {{KM_DENSE_ARRAY, .matrices = {weights}},
                                    {KM_FACTOR_ARRAYS, {weights, weights + N}, .width = 3}};
  for (size_t k = 0; k < 2; k++) {
    recipe = recipe_of("given");
    recipe.arrays = &given[k];
    CU_ASSERT(km_arrays_set_extent(&recipe, false));
    recipe.weight_extent.is_complex = true;
    check_forecast(&recipe, &km_arrays_kind);
  }
}

static void shrinking_ends_and_keeps_the_form(void) {
  km_recipe dense = recipe_of("hebbian");
  dense.patterns.n = 10000;
  const km_recipe wholes[] = {dense, on_a_lattice(dense)};
  for (size_t k = 0; k < 2; k++) {
    km_recipe small = wholes[k];
    for (int64_t before = small.patterns.n; km_recipe_shrink(&wholes[k], &small);
         before = small.patterns.n) {
      REQUIRE(small.patterns.n < before && small.patterns.count >= 1);
      CU_ASSERT_PTR_EQUAL(km_kind_of(&small), km_kind_of(&wholes[k]));
    }
    CU_ASSERT(small.patterns.n <= 16);
  }
}

KM_SUITE(KM_TEST(every_rule_makes_the_j_that_was_forecast),
         KM_TEST(the_other_kinds_make_the_j_that_was_forecast),
         KM_TEST(shrinking_ends_and_keeps_the_form))
