/* The surrogate is the plain projector of one target and of P - 1 patterns that are never made. */
#include "learn/surrogate.h"
#include "network/kind.h"
#include "network/warnings.h"
#include "patterns/random.h"

#include <inttypes.h>

static bool applies(const km_recipe *recipe) {
  return recipe->patterns.source == KM_SOURCE_SURROGATE;
}

static km_phrase conflict(const km_recipe *recipe, const char *rule) {
  const km_learn_settings *learning = &recipe->learning;
  if (km_rule_at(learning->rule) != &km_pseudoinverse)
    return km_phrase_of("rule %s: it stands in for the pseudoinverse only", rule);
  if (learning->lambda > 0)
    return km_phrase_of("learning.lambda: it is a projector, which has no ridge");
  if (learning->field > 0)
    return km_phrase_of("learning.field: it is a projector, whose field is 1 - C");
  if (learning->order > 1)
    return km_phrase_of("learning.order: it has none of the other patterns' overlaps to raise");
  if (recipe->patterns.count >= KM_FEWEST_SURROGATE_PATTERNS) return (km_phrase){0};
  return km_phrase_of("P = %" PRId64 ": it needs at least %d patterns", recipe->patterns.count,
                      KM_FEWEST_SURROGATE_PATTERNS);
}

static void forecast(const km_recipe *recipe, km_forecast *expected) {
  expected->cost = km_surrogate_estimate((size_t)recipe->patterns.n, (size_t)recipe->patterns.count,
                                         km_has_binary_patterns(recipe));
}

static km_status build(const km_learning_problem *problem, km_coupling *coupling,
                       km_learn_report *report, km_error *err) {
  const km_pattern_settings *patterns =
      &((const km_build *)problem->weight_source)->recipe->patterns;
  const km_random_patterns source = {problem->seed, patterns->levels, patterns->mapping};
  const km_phases two = km_random_phases(&source, 2, (size_t)patterns->n);
  const km_surrogate_problem posed = {&two, (size_t)patterns->count, source.seed,
                                      km_random_moment(&source, 1), km_random_moment(&source, 2)};
  return km_surrogate_create(&posed, coupling, report, err);
}

const km_network_kind km_surrogate_kind = {applies,
                                           .key = "patterns.source",
                                           .setting = "patterns.source surrogate",
                                           .lacks = KM_ALL_CAPABILITIES & ~KM_SAVES_WEIGHTS,
                                           .silenced = 1 << KM_WARN_DEPENDENT,
                                           .conflict = conflict,
                                           .is_real = km_has_binary_patterns,
                                           .forecast = forecast,
                                           .shard_cost = km_shard_cost_of_surrogate,
                                           .shrink = km_shrink_matrix,
                                           .fewest_patterns = KM_FEWEST_SURROGATE_PATTERNS,
                                           .build = build};
