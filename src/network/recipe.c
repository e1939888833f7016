/* What follows from a recipe's settings in the same way for every kind of network. */
#include "network/kind.h"

#include <inttypes.h>

km_weight_file km_recipe_file(const km_recipe *recipe, bool of_graph) {
  const km_graph_settings *graph = &recipe->graph;
  return of_graph ? (km_weight_file){graph->path, graph->dataset, recipe->patterns.n, true}
                  : recipe->weights;
}

km_phrase km_recipe_describe(const km_recipe *recipe) {
  km_phrase text = km_phrase_of("N = %" PRId64 ", P = %" PRId64 ", seed %" PRId64,
                                recipe->patterns.n, recipe->patterns.count, recipe->seed);
  if (recipe->graph.kind == KM_GRAPH_OWN)
    km_phrase_add(&text, ", your graph");
  else if (km_recipe_has_graph(recipe))
    km_phrase_add(&text, ", %s graph of %.3g links an oscillator",
                  km_graph_kind_name((size_t)recipe->graph.kind),
                  (double)km_recipe_entries(recipe) / (double)recipe->patterns.n - 1);
  return text;
}

bool km_recipe_has_free_size(const km_recipe *recipe) {
  return !km_source_is_read(recipe->patterns.source) && !recipe->extent.shape.rows &&
         !km_weights_are_given(&recipe->learning) && recipe->graph.kind != KM_GRAPH_LATTICE &&
         !km_graph_is_supplied(&recipe->graph);
}

unsigned km_recipe_reads(const km_recipe *recipe) {
  return (km_recipe_has_graph(recipe) ? km_rule_reads_on_graph
                                      : km_rule_reads)(recipe->learning.rule);
}

static bool has_random_flaws(const km_recipe *recipe) {
  return recipe->learning.dilution > 0 || recipe->learning.mismatch > 0;
}

bool km_recipe_varies_with_seed(const km_recipe *recipe) {
  const km_graph_settings *graph = &recipe->graph;
  return !km_source_is_read(recipe->patterns.source) ||
         recipe->patterns.choose != KM_CHOOSE_FIRST || graph->kind == KM_GRAPH_RANDOM ||
         graph->kind == KM_GRAPH_OWN || (graph->kind == KM_GRAPH_LATTICE && graph->rewire > 0) ||
         has_random_flaws(recipe) || km_kind_of(recipe)->may_draw;
}

bool km_recipe_holds_patterns_exactly(const km_recipe *recipe) {
  const km_learn_settings *learning = &recipe->learning;
  return km_source_is_drawn(recipe->patterns.source) && km_rule_at(learning->rule)->projects &&
         learning->lambda <= 1e-3 && !km_recipe_has_graph(recipe) &&
         !km_weights_are_altered(learning);
}
