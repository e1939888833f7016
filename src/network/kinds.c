/* The table of kinds, and the questions that it answers. */
#include "dynamics/kernel.h"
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

/* The harmonics are learned in turn, and each is taken to be like the first. */
static void count_all_harmonics(const km_learn_settings *learning, km_forecast *forecast) {
  km_learn_cost *cost = &forecast->cost;
  const double count = (double)forecast->harmonics, earlier = (count - 1) * cost->kept_bytes;
  cost->flops *= count;
  cost->kept_bytes += earlier;
  cost->spread_bytes += earlier;
  if (cost->svd_bytes > 0) cost->svd_bytes += earlier;
  cost->rank_bytes += (count - 1) * sizeof(int32_t) * (double)cost->shape.entries;
  const km_spectrum each = forecast->spectrum;
  forecast->spectrum = (km_spectrum){0};
  for (size_t k = 1; k <= forecast->harmonics; k++)
    km_spectrum_add(&forecast->spectrum, &each, k, km_harmonic_strength(learning, k));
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
      (size_t)learning->harmonics,
      .serial_flops = km_recipe_has_graph(recipe) * (is_regular ? 200 : 4000) * (double)entries,
      .spectrum = {rule->expected_norm
                       ? rule->expected_norm(learning, (double)n, (double)count, has_mean)
                       : 1,
                   .error_gain = 1},
      .by_rows = entries || km_learn_by_rows(learning),
      .may_be_one_way = rule->may_be_one_way};
  if (learning->field > 0) forecast.spectrum.norm = 1.5 * learning->field;
  if (kind->forecast) kind->forecast(recipe, &forecast);
  count_all_harmonics(learning, &forecast);
  return forecast;
}

double km_forecast_packed_bytes(const km_forecast *forecast, km_partition partition,
                                int precision) {
  const km_packed each = {forecast->cost.shape, partition,
                          .number_size = km_precisions[precision].weight_bytes};
  return (double)forecast->harmonics * (double)km_packed_size(&each);
}

km_shard_cost km_recipe_shard_cost(const km_recipe *recipe, const km_dynamics_settings *dynamics) {
  const km_shard_cost each = km_kind_of(recipe)->shard_cost(recipe, dynamics);
  const double harmonics = (double)recipe->learning.harmonics;
  return (km_shard_cost){harmonics * each.build, harmonics * each.trial};
}

bool km_recipe_shrink(const km_recipe *whole, km_recipe *small) {
  return km_kind_of(whole)->shrink(whole, small);
}
