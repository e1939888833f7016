/* J is read from a file. Every rank reads through the whole file, and keeps its own elements. */
#include "base/allocation.h"
#include "coupling/dense.h"
#include "coupling/sparse.h"
#include "network/kind.h"

static bool applies(const km_recipe *recipe) { return km_weights_are_given(&recipe->learning); }

bool km_has_real_weights(const km_recipe *recipe) { return !recipe->weight_extent.is_complex; }

static void forecast(const km_recipe *recipe, km_forecast *expected) {
  const double n = (double)recipe->patterns.n, entries = (double)recipe->weight_extent.entries;
  expected->serial_flops += 1500 * (entries > 0 ? 4 * entries : n * n);
}

/* Given weights come in one size only, so learned ones of their form stand in for them. */
static bool shrink(const km_recipe *whole, km_recipe *small) {
  const bool has_shrunk = km_shrink_matrix(whole, small);
  if (small->patterns.n == whole->patterns.n) return has_shrunk;
  km_take_stand_in_rule(small);
  small->learning.weight_bits = 32;
  small->patterns.count =
      km_recipe_entries(small) ? 1 : (int64_t)km_divide_up((size_t)small->patterns.n, 4);
  return has_shrunk;
}

static void store_line(void *context, const km_weight_line *line) {
  km_coupling *coupling = context;
  if (km_sparse_links(coupling))
    km_sparse_set_line(coupling, line->is_column, line->index, line->values);
  else
    km_matrix_set_line(km_dense_matrix(coupling), line->is_column, line->index, line->values);
}

km_status km_supply_matrix(const km_learning_problem *problem, km_coupling *coupling,
                           km_error *err) {
  const km_build *build = problem->weight_source;
  const km_grid *grid = problem->grid;
  const bool comes_in_lines = !build->recipe->weight_extent.entries;
  km_status status = KM_OK;
  if (comes_in_lines)
    status = problem->links ? km_sparse_create(grid, problem->links, coupling, err)
                            : km_dense_create(grid, problem->patterns->n, coupling, err);
  if (status != KM_OK) return status;
  km_links weights;
  status = build->read_matrix(build->recipe, false, comes_in_lines ? store_line : NULL, coupling,
                              &weights, err);
  status = grid->agree(grid, status, err);
  if (status == KM_OK && !comes_in_lines)
    status = km_sparse_create_masked(grid, &weights, problem->links, coupling, err);
  km_links_destroy(&weights);
  return status;
}

const km_network_kind km_file_kind = {applies,
                                      .key = "rule",
                                      .setting = "rule given",
                                      .lacks = KM_LEARNS_HARMONICS,
                                      .is_real = km_has_real_weights,
                                      .forecast = forecast,
                                      .shard_cost = km_shard_cost_of_matrix,
                                      .shrink = shrink,
                                      .build = km_learn,
                                      .supply = km_supply_matrix};
