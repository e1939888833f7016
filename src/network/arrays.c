#include "network/arrays.h"

#include "coupling/factored.h"
#include "network/kind.h"
#include "network/warnings.h"
#include "patterns/triangles.h"

#include <math.h>

static km_status check_weight(size_t row, size_t column, double real, double imaginary,
                              km_error *err) {
  if (!isfinite(real) || !isfinite(imaginary))
    return km_fail(err, KM_ERR_INPUT, "the weight in row %zu, column %zu is not finite", row,
                   column);
  if (fmax(fabs(real), fabs(imaginary)) <= 1e12) return KM_OK;
  return km_fail(err, KM_ERR_INPUT, "the weight in row %zu, column %zu is over the limit of 1e12",
                 row, column);
}

static km_status read_links(const km_caller_arrays *arrays, size_t n, km_links *out,
                            km_error *err) {
  if (!arrays->elements && arrays->element_count)
    return km_fail(err, KM_ERR_INPUT, "there is no array of %zu elements", arrays->element_count);
  km_entries entries = {.has_values = km_arrays_are_weights(arrays)};
  km_status status = KM_OK;
  for (size_t k = 0; k < arrays->element_count && status == KM_OK; k++) {
    const km_element e = arrays->elements[k];
    if (e.row >= n || e.column >= n)
      status = km_fail(err, KM_ERR_INPUT, "row %u, column %u is out of range for N = %zu", e.row,
                       e.column, n);
    else if (entries.has_values)
      status = check_weight(e.row, e.column, e.real, e.imaginary, err);
    if (status == KM_OK)
      status = km_entries_add(&entries, e.row, e.column, e.real + I * e.imaginary, err);
  }
  if (status == KM_OK) status = km_links_of_entries(&entries, n, out, err);
  km_entries_clear(&entries);
  return status;
}

static km_status read_rows(const double *parts, size_t rows, size_t columns,
                           km_weight_line_fn *take, void *context, km_error *err) {
  km_status status = KM_OK;
  for (size_t row = 0; row < rows && status == KM_OK; row++) {
    take(context, &(km_weight_line){row, .values = parts});
    for (size_t column = 0; column < columns && status == KM_OK; column++, parts += 2)
      status = check_weight(row, column, parts[0], parts[1], err);
  }
  return status;
}

km_status km_arrays_read(const km_recipe *recipe, bool of_graph, km_weight_line_fn *take,
                         void *context, km_links *links, km_error *err) {
  const size_t n = (size_t)recipe->patterns.n;
  *links = (km_links){0};
  return of_graph || recipe->weight_extent.entries
             ? read_links(recipe->arrays, n, links, err)
             : read_rows(recipe->arrays->matrices[0], n, n, take, context, err);
}

bool km_arrays_set_extent(km_recipe *recipe, bool of_graph) {
  const km_caller_arrays *arrays = recipe->arrays;
  if (of_graph ? !arrays || arrays->kind != KM_GRAPH_ARRAY : !km_arrays_are_weights(arrays))
    return false;
  const int64_t n = recipe->patterns.n;
  const bool is_sparse = of_graph || arrays->kind == KM_SPARSE_ARRAY;
  *(of_graph ? &recipe->graph_extent : &recipe->weight_extent) =
      (km_weight_extent){n, .entries = is_sparse ? n + (int64_t)arrays->element_count : 0};
  return true;
}

static void store_row(void *matrix, const km_weight_line *line) {
  km_matrix_set_line(matrix, false, line->index, line->values);
}

static km_status supply(const km_learning_problem *problem, km_coupling *coupling, km_error *err) {
  const km_caller_arrays *given = ((const km_build *)problem->weight_source)->recipe->arrays;
  if (given->kind != KM_FACTOR_ARRAYS) return km_supply_matrix(problem, coupling, err);
  if (problem->links)
    return km_fail(err, KM_ERR_INPUT,
                   "factors cannot go with graph.kind: pass J's elements on the links");
  const size_t n = problem->patterns->n;
  km_matrix factors[2] = {0};
  km_status status = KM_OK;
  for (size_t k = 0; k < 2 && given->matrices[k] && status == KM_OK; k++) {
    status = km_matrix_create(problem->grid, n, given->width, &factors[k], err);
    if (status == KM_OK)
      status = read_rows(given->matrices[k], n, given->width, store_row, &factors[k], err);
  }
  if (status == KM_OK)
    status = km_factored_create(factors, given->matrices[1] ? &factors[1] : NULL, 1, coupling, err);
  for (size_t k = 0; k < 2; k++) km_matrix_destroy(&factors[k]);
  return status;
}

static bool applies(const km_recipe *recipe) { return km_arrays_are_weights(recipe->arrays); }

static void forecast(const km_recipe *recipe, km_forecast *expected) {
  if (recipe->arrays->kind == KM_FACTOR_ARRAYS)
    expected->cost = km_learn_estimate_factors(&recipe->learning, (size_t)recipe->patterns.n,
                                               recipe->arrays->width);
}

/* Such a J comes without patterns, and is never planned or sharded. */
const km_network_kind km_arrays_kind = {applies,
                                        .key = "rule",
                                        .setting = "rule given",
                                        .lacks = KM_LEARNS_HARMONICS,
                                        .silenced =
                                            1 << KM_WARN_CONJUGATED | 1 << KM_WARN_NO_MEMORY,
                                        .is_real = km_has_real_weights,
                                        .forecast = forecast,
                                        .build = km_learn,
                                        .supply = supply};

void km_arrays_warn(const km_caller_arrays *arrays, size_t n, const km_log *log) {
  km_triangles triangles = {0};
  const double *parts = arrays->matrices[0];
  for (size_t row = 0; arrays->kind == KM_DENSE_ARRAY && row < n; row++)
    for (size_t k = 0; k < 2 * n; k++) km_triangles_add(&triangles, row, k / 2, *parts++);
  for (size_t k = 0; arrays->kind == KM_SPARSE_ARRAY && k < arrays->element_count; k++) {
    const km_element e = arrays->elements[k];
    km_triangles_add(&triangles, e.row, e.column, fabs(e.real) + fabs(e.imaginary));
  }
  km_triangles_report(triangles, "J", log);
}
