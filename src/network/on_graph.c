/* A built-in rule learns weights only on the links of a graph, so J is sparse. */
#include "network/kind.h"

#include <math.h>

km_drawn_graph km_recipe_drawn_graph(const km_recipe *recipe) {
  const int64_t n = recipe->patterns.n, side = llround(sqrt((double)n));
  const int64_t rows = recipe->extent.shape.rows ? recipe->extent.shape.rows
                       : side * side == n        ? side
                                                 : 1;
  return (km_drawn_graph){&recipe->graph, rows, n / rows, (uint64_t)recipe->seed};
}

void km_recipe_count_links(km_recipe *recipe) {
  if (km_recipe_has_graph(recipe) && !km_graph_is_supplied(&recipe->graph))
    recipe->graph_extent.entries = (int64_t)km_graph_expected_count(km_recipe_drawn_graph(recipe));
}

size_t km_recipe_exact_entries(const km_recipe *recipe) {
  return recipe->graph.kind == KM_GRAPH_RANDOM ? km_graph_count(km_recipe_drawn_graph(recipe))
                                               : km_recipe_entries(recipe);
}

km_status km_recipe_links(const km_recipe *recipe, km_read_matrix_fn *read_matrix, km_links *links,
                          km_error *err) {
  if (recipe->graph.kind == KM_GRAPH_FILE) return read_matrix(recipe, true, NULL, NULL, links, err);
  *links = (km_links){0};
  return km_recipe_has_graph(recipe) ? km_graph_draw(km_recipe_drawn_graph(recipe), links, err)
                                     : KM_OK;
}

/* What a sparse J can hold depends on an oscillator's links and not on N, so the degree and P stay
 * while N leaves room for them. After that all three shrink together. */
void km_shrink_graph(const km_recipe *whole, km_recipe *small) {
  const double degree = (double)km_recipe_entries(whole) / (double)whole->patterns.n - 1;
  const int64_t side = (int64_t)sqrt((double)small->patterns.n * 7 / 8);
  const double room = (double)(side * side) / 2 - 1;
  small->patterns.n = side * side;
  if (degree > room)
    small->patterns.count = (int64_t)ceil((double)whole->patterns.count * room / degree);
  if (whole->graph.kind != KM_GRAPH_LATTICE || degree > room)
    small->graph = (km_graph_settings){KM_GRAPH_RANDOM, .degree = fmin(degree, room)};
  km_recipe_count_links(small);
}

const km_network_kind km_graph_kind = {km_recipe_has_graph,
                                       .setting = "graph.kind",
                                       .lacks = KM_SPLITS | KM_TAKES_INTEGERS,
                                       .is_real = km_has_binary_patterns,
                                       .shard_cost = km_shard_cost_of_matrix,
                                       .shrink = km_shrink_matrix,
                                       .build = km_learn};
