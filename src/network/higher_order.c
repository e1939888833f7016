/* The oscillators interact through powers of their overlaps with the patterns, and not in pairs. */
#include "network/kind.h"

#include <math.h>

static bool applies(const km_recipe *recipe) { return recipe->learning.order > 1; }

static km_phrase conflict(const km_recipe *recipe, const char *rule) {
  if (km_rule_reads(recipe->learning.rule) & KM_READS_ORDER)
    return recipe->learning.lambda > 0
               ? km_phrase_of("learning.lambda: the ridge is defined for order 1 only")
               : (km_phrase){0};
  km_phrase others = {0};
  for (size_t k = 0; km_rule_name(k); k++)
    if (km_rule_reads((int)k) & KM_READS_ORDER)
      km_phrase_add(&others, "%s%s", *others.text ? " or " : "", km_rule_name(k));
  return km_phrase_of("rule %s: only rule %s has a higher-order form", rule, others.text);
}

/* The inverse of the kernel matrix K may magnify rounding errors. Random patterns keep K well
 * conditioned while they are few beside the C(N, order) products of spins that they span. */
static void forecast(const km_recipe *recipe, km_forecast *expected) {
  const km_coupling_shape *shape = &expected->cost.shape;
  double products = 1;
  for (int k = 0; k < shape->order; k++) products *= ((double)shape->n - k) / (k + 1);
  const bool is_well_conditioned =
      km_source_is_drawn(recipe->patterns.source) && 4 * (double)shape->width <= products;
  if (shape->has_middle && !is_well_conditioned) expected->spectrum.error_gain = INFINITY;
}

const km_network_kind km_higher_order_kind = {applies,
                                              .key = "learning.order",
                                              .setting = "learning.order",
                                              .lacks = KM_ALTERS_WEIGHTS | KM_SAVES_WEIGHTS |
                                                       KM_TAKES_INTEGERS | KM_LEARNS_HARMONICS,
                                              .conflict = conflict,
                                              .is_real = km_has_binary_patterns,
                                              .forecast = forecast,
                                              .shard_cost = km_shard_cost_of_matrix,
                                              .shrink = km_shrink_matrix,
                                              .build = km_learn};
