/* The table of kinds, and the questions that it answers. */
#include "network/kind.h"

static const km_network_kind *const kinds[] = {
    &km_surrogate_kind, &km_higher_order_kind, &km_arrays_kind,   &km_file_kind,
    &km_function_kind,  &km_graph_kind,        &km_all_pairs_kind};

const km_network_kind *km_kind_of(const km_recipe *recipe) {
  const km_network_kind *const *kind = kinds;
  while ((*kind)->applies && !(*kind)->applies(recipe)) kind++;
  return *kind;
}

/* A J from outside is sparse if its file is, or if it is put on a graph. */
const char *km_recipe_obstacle(const km_recipe *recipe, unsigned capability) {
  const km_network_kind *kind = km_kind_of(recipe);
  if (kind->lacks & capability) return kind->setting;
  if (!km_recipe_entries(recipe) || !(km_graph_kind.lacks & capability)) return NULL;
  return km_recipe_has_graph(recipe) ? km_graph_kind.setting : "sparse learning.weights";
}

int64_t km_recipe_fewest_patterns(const km_recipe *recipe) {
  const int64_t fewest = km_kind_of(recipe)->fewest_patterns;
  return fewest ? fewest : 1;
}

km_phrase km_recipe_conflict(const km_recipe *recipe, const char *rule, const char **key) {
  const km_network_kind *kind = km_kind_of(recipe);
  *key = kind->key;
  return kind->conflict ? kind->conflict(recipe, rule) : (km_phrase){0};
}

km_forecast km_recipe_forecast(const km_recipe *recipe) {
  const km_network_kind *kind = km_kind_of(recipe);
  const km_learn_settings *learning = &recipe->learning;
  const km_rule *rule = km_rule_at(learning->rule);
  const km_pattern_settings *patterns = &recipe->patterns;
  const size_t n = (size_t)patterns->n, count = (size_t)patterns->count;
  const size_t entries = km_recipe_entries(recipe);
  const bool real = kind->is_real(recipe);
  const bool has_mean = patterns->mapping == KM_HALF_CIRCLE && patterns->levels != 2;
  const bool is_regular = recipe->graph.kind == KM_GRAPH_LATTICE && recipe->graph.rewire == 0;
  km_forecast forecast = {
      entries ? km_learn_estimate_sparse(learning, n, count, entries, real)
              : km_learn_estimate(learning, n, count, real),
      .serial_flops = km_recipe_has_graph(recipe) * (is_regular ? 200 : 4000) * (double)entries,
      .norm = rule->expected_norm
                  ? rule->expected_norm(learning, (double)n, (double)count, has_mean)
                  : 1,
      .error_gain = 1,
      .by_rows = entries || km_learn_by_rows(learning),
      .may_be_one_way = rule->may_be_one_way};
  if (learning->field > 0) forecast.norm = 1.5 * learning->field;
  if (kind->forecast) kind->forecast(recipe, &forecast);
  return forecast;
}

km_shard_cost km_recipe_shard_cost(const km_recipe *recipe, const km_dynamics_settings *dynamics) {
  return km_kind_of(recipe)->shard_cost(recipe, dynamics);
}

bool km_recipe_shrink(const km_recipe *whole, km_recipe *small) {
  return km_kind_of(whole)->shrink(whole, small);
}

/* Every rank finds all the links, which is quick beside learning. */
km_status km_recipe_build(const km_build *build, km_coupling *coupling, km_learn_report *report,
                          km_error *err) {
  const km_recipe *recipe = build->recipe;
  const km_network_kind *kind = km_kind_of(recipe);
  km_links links = {0};
  km_learning_problem problem = build->problem;
  problem.settings = &recipe->learning;
  problem.seed = (uint64_t)recipe->seed;
  problem.links = km_recipe_has_graph(recipe) ? &links : NULL;
  problem.supply = kind->supply;
  problem.weight_source = build;
  *coupling = (km_coupling){0};
  km_status status = recipe->graph.kind == KM_GRAPH_OWN
                         ? build->call_graph(&problem, &links, err)
                         : km_recipe_links(recipe, build->read_matrix, &links, err);
  if (problem.links) status = problem.grid->agree(problem.grid, status, err);
  if (status == KM_OK) status = kind->build(&problem, coupling, report, err);
  km_links_destroy(&links);
  return status;
}
