#include "learn/alter.h"

#include "base/allocation.h"
#include "base/random.h"

#include <math.h>

/* Makes S = 1, and forgets what will no longer hold. */
static km_matrix *prepare_to_alter(km_coupling *dense) {
  km_matrix *j = km_dense_matrix(dense);
  km_matrix_scale_rows(j, dense->scale);
  for (size_t i = 0; i < dense->shape.n; i++) dense->scale[i] = 1;
  km_spectrum *spectrum = &dense->spectrum;
  spectrum->is_projector = spectrum->knows_norm = spectrum->knows_deficit = false;
  return j;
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
      const size_t left_in_stripe = lines.along.stripe - k % lines.along.stripe;
      const size_t count = km_min(RUN, km_min(left_in_stripe, lines.length - k));
      km_random_uniform(&key, km_cyclic_global(lines.along, k), count, draws);
      for (const double *draw = draws; draw < draws + count; draw++, k++) {
        double complex *weight = j->data + line * lines.line_step + k * lines.step;
        *weight = *draw < dilution ? 0 : *weight / (1 - dilution);
      }
    }
  }
}

void km_dilute(km_coupling *dense, double dilution, uint64_t seed) {
  km_matrix *j = prepare_to_alter(dense);
  dilute_triangle(j, true, dilution, seed);
  dilute_triangle(j, false, dilution, seed);
}

void km_quantise(km_coupling *dense, int bits) {
  km_matrix *j = prepare_to_alter(dense);
  const km_grid *grid = j->grid;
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
