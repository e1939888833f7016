#include "api/arrays.h"

#include "coupling/dense.h"
#include "coupling/factored.h"
#include "coupling/sparse.h"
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

km_status km_arrays_links(const km_caller_arrays *arrays, size_t n, km_links *out, km_error *err) {
  *out = (km_links){0};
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

static km_status check_rows(const double *parts, size_t rows, size_t columns, km_error *err) {
  km_status status = KM_OK;
  for (size_t row = 0; row < rows; row++)
    for (size_t column = 0; column < columns && status == KM_OK; column++, parts += 2)
      status = check_weight(row, column, parts[0], parts[1], err);
  return status;
}

static km_status copy_rows(const double *parts, km_matrix *matrix, km_error *err) {
  for (size_t row = 0; row < matrix->rows; row++)
    km_matrix_set_line(matrix, false, row, parts + 2 * row * matrix->columns);
  return check_rows(parts, matrix->rows, matrix->columns, err);
}

static km_status supply_dense(const km_learning_problem *problem, const double *parts,
                              km_coupling *coupling, km_error *err) {
  const size_t n = problem->patterns->n;
  const km_status status = problem->links
                               ? km_sparse_create(problem->grid, problem->links, coupling, err)
                               : km_dense_create(problem->grid, n, coupling, err);
  if (status != KM_OK) return status;
  if (!problem->links) return copy_rows(parts, km_dense_matrix(coupling), err);
  for (size_t row = 0; row < n; row++)
    km_sparse_set_line(coupling, false, row, parts + 2 * row * n);
  return check_rows(parts, n, n, err);
}

static km_status supply_factors(const km_learning_problem *problem, const km_caller_arrays *given,
                                km_coupling *coupling, km_error *err) {
  if (problem->links)
    return km_fail(err, KM_ERR_INPUT,
                   "factors cannot go with graph.kind: pass J's elements on the links");
  km_matrix factors[2] = {0};
  km_status status = KM_OK;
  for (size_t k = 0; k < 2 && given->matrices[k] && status == KM_OK; k++) {
    status = km_matrix_create(problem->grid, problem->patterns->n, given->width, &factors[k], err);
    if (status == KM_OK) status = copy_rows(given->matrices[k], &factors[k], err);
  }
  if (status == KM_OK)
    status = km_factored_create(factors, given->matrices[1] ? &factors[1] : NULL, 1, coupling, err);
  for (size_t k = 0; k < 2; k++) km_matrix_destroy(&factors[k]);
  return status;
}

km_status km_arrays_supply(const km_learning_problem *problem, km_coupling *coupling,
                           km_error *err) {
  const km_caller_arrays *given = problem->weight_source;
  if (given->kind == KM_DENSE_ARRAY)
    return supply_dense(problem, given->matrices[0], coupling, err);
  if (given->kind == KM_FACTOR_ARRAYS) return supply_factors(problem, given, coupling, err);
  km_links weights;
  km_status status = km_arrays_links(given, problem->patterns->n, &weights, err);
  if (status == KM_OK)
    status = km_sparse_create_masked(problem->grid, &weights, problem->links, coupling, err);
  km_links_destroy(&weights);
  return status;
}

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
