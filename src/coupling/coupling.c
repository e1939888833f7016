#include "coupling/coupling.h"

#include <stdlib.h>
#include <string.h>

km_status km_coupling_create(km_matrix *left, double scale, km_coupling *out, km_error *err) {
  const km_grid *grid = left->grid;
  const size_t n = left->rows, width = left->columns;
  *out = (km_coupling){
      .shape = {.form = KM_HERMITIAN, .n = n, .width = width, .order = 1, .error_gain = 1},
      .left = km_matrix_take(left)};
  out->scale = km_grid_allocate(grid, n, sizeof *out->scale, err);
  if (out->scale) out->diagonal = km_grid_allocate(grid, n, sizeof *out->diagonal, err);
  if (!out->scale || !out->diagonal) {
    km_coupling_destroy(out);
    return KM_ERR_MEMORY;
  }
  for (size_t i = 0; i < n; i++) out->scale[i] = scale;
  return KM_OK;
}

void km_coupling_destroy(km_coupling *coupling) {
  km_matrix_destroy(&coupling->left);
  km_matrix_destroy(&coupling->right);
  km_matrix_destroy(&coupling->middle);
  km_bulk_destroy(&coupling->bulk);
  free(coupling->scale);
  free(coupling->diagonal);
  *coupling = (km_coupling){0};
}

void km_coupling_product_diagonal(const km_coupling *coupling, double complex *out) {
  const km_matrix *left = &coupling->left, *right = km_coupling_right(coupling);
  const km_grid *grid = left->grid;
  memset(out, 0, left->rows * sizeof *out);
  for (size_t j = 0; j < left->local_columns; j++)
    for (size_t i = 0; i < left->local_rows; i++)
      out[km_cyclic_global(grid->rows, i)] +=
          km_matrix_column(left, j)[i] * conj(km_matrix_column(right, j)[i]);
  grid->sum(grid, (double *)out, 2 * left->rows);
}

void km_coupling_zero_diagonal(km_coupling *coupling) {
  km_coupling_product_diagonal(coupling, coupling->diagonal);
  for (size_t i = 0; i < coupling->shape.n; i++) coupling->diagonal[i] *= -coupling->scale[i];
}

void km_coupling_gather_rows(const km_coupling *dense, size_t first, size_t count,
                             double complex *out) {
  const size_t n = dense->shape.n;
  km_matrix_gather_rows(&dense->left, first, count, out);
  for (size_t i = first; i < first + count; i++, out += n) {
    for (size_t j = 0; j < n; j++) out[j] *= dense->scale[i];
    out[i] += dense->diagonal[i];
  }
}
