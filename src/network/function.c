/* A user's Python function returns J. Its form, size and symmetry are known only after the call. */
#include "network/kind.h"

#include <math.h>

static bool applies(const km_recipe *recipe) { return recipe->learning.rule == KM_RULE_OWN; }

static bool is_real(const km_recipe *recipe) {
  (void)recipe;
  return false;
}

/* The function's Python is taken to hold a few arrays of the size of its result. */
static void forecast(const km_recipe *recipe, km_forecast *expected) {
  const double factor =
      KM_COMPLEX_BYTES * (double)recipe->patterns.n * (double)recipe->patterns.count;
  const double held = km_recipe_entries(recipe) ? 3 * expected->cost.kept_bytes : 5 * factor;
  expected->cost.node_bytes = KM_PYTHON_BYTES + held;
  expected->spectrum.error_gain = INFINITY;
}

/* On a graph the pseudoinverse may iterate for long, so the limit of rule II is taken there. */
void km_take_stand_in_rule(km_recipe *recipe) {
  const km_rule *rule = km_recipe_entries(recipe) ? &km_diederich_opper_2 : &km_pseudoinverse;
  recipe->learning.method = KM_METHOD_LIMIT;
  recipe->learning.rule = 0;
  while (km_rule_at(recipe->learning.rule) != rule) recipe->learning.rule++;
}

km_recipe km_recipe_without_functions(const km_recipe *recipe) {
  km_recipe plain = *recipe;
  if (applies(recipe)) km_take_stand_in_rule(&plain);
  if (recipe->patterns.source == KM_SOURCE_OWN) plain.patterns.source = KM_SOURCE_RANDOM;
  if (recipe->graph.kind == KM_GRAPH_OWN)
    plain.graph = (km_graph_settings){
        KM_GRAPH_RANDOM,
        .degree = (double)km_recipe_entries(recipe) / (double)recipe->patterns.n - 1};
  return plain;
}

static km_status supply(const km_learning_problem *problem, km_coupling *coupling, km_error *err) {
  return ((const km_build *)problem->weight_source)->call_rule(problem, coupling, err);
}

const km_network_kind km_function_kind = {applies,
                                          .may_draw = true,
                                          .is_real = is_real,
                                          .forecast = forecast,
                                          .shard_cost = km_shard_cost_of_matrix,
                                          .shrink = km_shrink_matrix,
                                          .build = km_learn,
                                          .supply = supply};
