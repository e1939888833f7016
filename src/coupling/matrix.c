#include "coupling/matrix.h"

#include "base/allocation.h"
#include "base/random.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

size_t km_cyclic_share(km_cyclic axis, size_t count) {
  const size_t round = axis.stripe * axis.size, rest = count % round;
  const size_t before = km_min(rest, axis.stripe * axis.place);
  return count / round * axis.stripe + km_min(rest - before, axis.stripe);
}

void *km_grid_allocate(const km_grid *grid, size_t count, size_t size, km_error *err) {
  void *memory = km_allocate(count, size, err);
  if (grid->agree(grid, memory ? KM_OK : KM_ERR_MEMORY, err) == KM_OK) return memory;
  free(memory);
  return NULL;
}

km_status km_matrix_create(const km_grid *grid, size_t rows, size_t columns, km_matrix *out,
                           km_error *err) {
  *out = (km_matrix){.grid = grid,
                     .rows = rows,
                     .columns = columns,
                     .local_rows = km_cyclic_share(grid->rows, rows),
                     .local_columns = km_cyclic_share(grid->columns, columns)};
  if (rows > INT_MAX || columns > INT_MAX)
    return km_fail(err, KM_ERR_INPUT, "a %zu x %zu matrix is too large for LAPACK", rows, columns);
  /* Columns that lie a multiple of 4 KiB apart would share the same few sets of the cache. */
  out->stride = out->local_rows + (out->local_rows % 256 == 0 ? 4 : 0);
  /* The spare column is for OpenBLAS, whose zgemv reads one element past a strided vector. */
  out->data =
      km_grid_allocate(grid, km_times(out->stride, out->local_columns + 1), sizeof *out->data, err);
  return out->data ? KM_OK : KM_ERR_MEMORY;
}

void km_matrix_destroy(km_matrix *matrix) { free(km_matrix_take(matrix).data); }

km_matrix km_matrix_take(km_matrix *matrix) {
  const km_matrix taken = *matrix;
  *matrix = (km_matrix){0};
  return taken;
}

void km_matrix_set_line(km_matrix *matrix, bool is_column, size_t index, const double *parts) {
  const km_grid *grid = matrix->grid;
  const km_cyclic across = is_column ? grid->columns : grid->rows;
  const km_cyclic along = is_column ? grid->rows : grid->columns;
  if (!km_cyclic_owns(across, index)) return;
  const size_t line = km_cyclic_share(across, index), step = is_column ? 1 : matrix->stride;
  double complex *out = is_column ? km_matrix_column(matrix, line) : matrix->data + line;
  for (size_t k = 0; k < (is_column ? matrix->local_rows : matrix->local_columns); k++) {
    const double *own = parts + 2 * km_cyclic_global(along, k);
    out[k * step] = own[0] + I * own[1];
  }
}

km_matrix km_matrix_left(const km_matrix *matrix, size_t count) {
  km_matrix view = *matrix;
  view.columns = count;
  view.local_columns = km_cyclic_share(matrix->grid->columns, count);
  return view;
}

void km_matrix_add_diagonal(km_matrix *matrix, size_t offset, double value) {
  for (size_t j = 0; j < matrix->columns && j + offset < matrix->rows; j++) {
    double complex *element = km_matrix_element(matrix, j + offset, j);
    if (element) *element += value;
  }
}

void km_matrix_scale_rows(km_matrix *matrix, const double *factors) {
  for (size_t j = 0; j < matrix->local_columns; j++)
    for (size_t i = 0; i < matrix->local_rows; i++)
      km_matrix_column(matrix, j)[i] *= factors[km_cyclic_global(matrix->grid->rows, i)];
}

void km_matrix_scale_columns(km_matrix *matrix, const double *factors) {
  for (size_t j = 0; j < matrix->local_columns; j++) {
    const double factor = factors[km_cyclic_global(matrix->grid->columns, j)];
    for (size_t i = 0; i < matrix->local_rows; i++) km_matrix_column(matrix, j)[i] *= factor;
  }
}

void km_matrix_randomise(km_matrix *matrix) {
  km_random_key key = {.purpose = KM_RANDOM_PROBE};
  for (size_t j = 0; j < matrix->local_columns; j++) {
    key.pattern = km_cyclic_global(matrix->grid->columns, j);
    for (size_t i = 0; i < matrix->local_rows; i++) {
      double parts[2];
      km_random_uniform(&key, 2 * km_cyclic_global(matrix->grid->rows, i), 2, parts);
      km_matrix_column(matrix, j)[i] = parts[0] - 0.5 + I * (parts[1] - 0.5);
    }
  }
}

double km_matrix_norm(const km_matrix *matrix) {
  double squares = 0;
  for (size_t j = 0; j < matrix->local_columns; j++)
    for (size_t i = 0; i < matrix->local_rows; i++)
      squares += km_squared(km_matrix_column(matrix, j)[i]);
  matrix->grid->sum(matrix->grid, &squares, 1);
  return sqrt(squares);
}

void km_matrix_gather_rows(const km_matrix *matrix, size_t first, size_t count,
                           double complex *out) {
  const km_grid *grid = matrix->grid;
  const size_t begin = km_cyclic_share(grid->rows, first);
  const size_t end = km_cyclic_share(grid->rows, first + count);
  memset(out, 0, count * matrix->columns * sizeof *out);
  for (size_t j = 0; j < matrix->local_columns; j++) {
    double complex *column = out + km_cyclic_global(grid->columns, j);
    for (size_t i = begin; i < end; i++)
      column[(km_cyclic_global(grid->rows, i) - first) * matrix->columns] =
          km_matrix_column(matrix, j)[i];
  }
  grid->sum(grid, (double *)out, 2 * count * matrix->columns);
}
