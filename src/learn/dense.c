#include "learn/dense.h"

#include "base/memory.h"
#include "base/random.h"

#include <math.h>
#include <string.h>

/* Adds the bulk of a surrogate to J, some columns at a time. */
static km_status add_bulk(const km_bulk *bulk, km_matrix *j, km_error *err) {
  enum { COLUMNS = 64 };
  km_matrix part;
  km_status status = km_matrix_create(j->grid, j->rows, COLUMNS, &part, err);
  for (size_t first = 0; first < j->columns && status == KM_OK; first += COLUMNS) {
    const size_t count = km_min(COLUMNS, j->columns - first);
    memset(part.data, 0, part.stride * COLUMNS * sizeof *part.data);
    km_matrix_add_diagonal(&part, first, 1);
    status = km_bulk_apply(bulk, part.data, count, part.stride, err);
    for (size_t k = 0; k < count * part.stride; k++) km_matrix_column(j, first)[k] += part.data[k];
  }
  km_matrix_destroy(&part);
  return status;
}

km_status km_coupling_densify(const km_coupling *coupling, km_coupling *dense, km_error *err) {
  const km_grid *grid = coupling->left.grid;
  const size_t n = coupling->shape.n;
  *dense = (km_coupling){0};
  km_matrix product;
  km_status status = km_matrix_create(grid, n, n, &product, err);
  if (status == KM_OK) status = km_coupling_create(&product, 1, dense, err);
  if (status != KM_OK) return status;

  if (coupling->shape.form == KM_DENSE)
    memcpy(dense->left.data, coupling->left.data,
           dense->left.stride * dense->left.local_columns * sizeof *dense->left.data);
  else
    grid->algebra->multiply('N', &coupling->left, 'C', km_coupling_right(coupling), &dense->left);
  memcpy(dense->scale, coupling->scale, n * sizeof *dense->scale);
  memcpy(dense->diagonal, coupling->diagonal, n * sizeof *dense->diagonal);
  dense->shape = coupling->shape;
  dense->shape.form = KM_DENSE;
  dense->shape.width = n;
  dense->shape.trapezoid = false;
  if (coupling->shape.form == KM_SURROGATE) status = add_bulk(&coupling->bulk, &dense->left, err);
  if (status != KM_OK) km_coupling_destroy(dense);
  return status;
}

km_status km_coupling_make_dense(km_coupling *coupling, km_error *err) {
  if (coupling->shape.form == KM_DENSE) return KM_OK;
  km_coupling dense;
  const km_status status = km_coupling_densify(coupling, &dense, err);
  if (status != KM_OK) return status;
  km_coupling_destroy(coupling);
  *coupling = dense;
  return KM_OK;
}

/* Before L is altered: makes the scale 1, and forgets the norms. */
static void prepare_to_alter(km_coupling *dense) {
  km_matrix_scale_rows(&dense->left, dense->scale);
  for (size_t i = 0; i < dense->shape.n; i++) dense->scale[i] = 1;
  dense->shape.is_projector = false;
  dense->shape.norm = 0;
  dense->shape.deficit = NAN;
}

/* The pair {a, b} with a < b draws item b of sequence a. So the part of line a that is past the
 * diagonal takes its draws in order, be the line a row or a column. */
static void dilute_triangle(km_matrix *j, bool by_columns, double dilution, uint64_t seed) {
  enum { RUN = 128 };
  const km_matrix_lines lines = km_matrix_lines_of(j, by_columns);
  km_random_key key = {.purpose = KM_RANDOM_DILUTION, .seed = seed, .n = j->rows};
  for (size_t line = 0; line < lines.count; line++) {
    key.pattern = km_cyclic_global(lines.across, line);
    size_t k = km_cyclic_share(lines.along, key.pattern + 1);
    while (k < lines.length) {
      double draws[RUN];
      const size_t left_in_block = lines.along.block - k % lines.along.block;
      const size_t count = km_min(RUN, km_min(left_in_block, lines.length - k));
      km_random_uniform(&key, km_cyclic_global(lines.along, k), count, draws);
      for (const double *draw = draws; draw < draws + count; draw++, k++) {
        double complex *weight = j->data + line * lines.line_step + k * lines.step;
        *weight = *draw < dilution ? 0 : *weight / (1 - dilution);
      }
    }
  }
}

void km_coupling_dilute(km_coupling *dense, double dilution, uint64_t seed) {
  prepare_to_alter(dense);
  dilute_triangle(&dense->left, true, dilution, seed);
  dilute_triangle(&dense->left, false, dilution, seed);
}

void km_coupling_quantise(km_coupling *dense, int bits) {
  km_matrix *j = &dense->left;
  const km_grid *grid = j->grid;
  prepare_to_alter(dense);
  double largest = 0;
  for (size_t column = 0; column < j->local_columns; column++)
    for (size_t row = 0; row < j->local_rows; row++) {
      double complex *weight = km_matrix_column(j, column) + row;
      if (km_cyclic_global(grid->rows, row) == km_cyclic_global(grid->columns, column)) *weight = 0;
      largest = fmax(largest, fmax(fabs(creal(*weight)), fabs(cimag(*weight))));
    }
  const double step = grid->largest(grid, largest) / (ldexp(1, bits - 1) - 1);

  double *parts = (double *)j->data;
  for (size_t k = 0; step > 0 && k < 2 * j->stride * j->local_columns; k++)
    parts[k] = step * rint(parts[k] / step);
  for (size_t i = 0; i < dense->shape.n; i++) dense->diagonal[i] = 0;
}
