/* A built-in rule learns a weight for every pair of oscillators, as in the paper. */
#include "network/kind.h"

#include <math.h>

bool km_has_binary_patterns(const km_recipe *recipe) { return recipe->patterns.levels == 2; }

/* Random patterns are independent, so they never need a singular value decomposition. But a
 * harmonic as high as the number of levels may take all levels to one phase. */
static void forecast(const km_recipe *recipe, km_forecast *expected) {
  const int64_t levels = recipe->patterns.levels;
  const bool may_coincide = levels > 0 && levels <= recipe->learning.harmonics;
  if (km_source_is_drawn(recipe->patterns.source) && !may_coincide) expected->cost.svd_bytes = 0;
}

bool km_shrink_matrix(const km_recipe *whole, km_recipe *small) {
  enum { FEWEST_OSCILLATORS = 16 };
  km_pattern_settings *patterns = &small->patterns;
  if (patterns->n <= FEWEST_OSCILLATORS && patterns->count <= patterns->n) return false;
  if (!km_source_is_drawn(patterns->source)) patterns->source = KM_SOURCE_RANDOM;
  small->extent.shape = (km_shape){0};
  if (patterns->n <= FEWEST_OSCILLATORS) {
    patterns->count = patterns->count * 7 / 8;
  } else if (km_recipe_entries(whole)) {
    km_shrink_graph(whole, small);
  } else {
    patterns->n = patterns->n * 7 / 8;
    patterns->count = (int64_t)ceil((double)whole->patterns.count * (double)patterns->n /
                                    (double)whole->patterns.n);
  }
  const int64_t fewest = km_recipe_fewest_patterns(whole);
  if (patterns->count < fewest) patterns->count = fewest;
  return true;
}

const km_network_kind km_all_pairs_kind = {.is_real = km_has_binary_patterns,
                                           .forecast = forecast,
                                           .shard_cost = km_shard_cost_of_matrix,
                                           .shrink = km_shrink_matrix,
                                           .build = km_learn};
