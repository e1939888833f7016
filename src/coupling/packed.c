#include "coupling/packed.h"

#include "base/memory.h"

typedef struct {
  size_t left, right, middle, vector;
} sizes;

static size_t matrix_size(const km_coupling_shape *shape, size_t rows, size_t number_size) {
  return km_times(km_times(km_round_up(km_own_rows(shape, rows), KM_BAND), shape->width),
                  km_plane_count(shape) * number_size);
}

static sizes surrogate_sizes(size_t n, size_t number_size) {
  const km_table_size table = km_bulk_table(n);
  const size_t vector = km_padded(n) * number_size;
  return (sizes){.left = 4 * vector,
                 .right = km_padded(4 * (table.columns / 2 + 1) * table.rows) * number_size,
                 .vector = vector};
}

static sizes sizes_of(const km_coupling_shape *shape, size_t number_size) {
  if (shape->form == KM_SURROGATE) return surrogate_sizes(shape->n, number_size);
  const size_t factor = matrix_size(shape, shape->n, number_size);
  return (sizes){
      .left = factor,
      .right = shape->form == KM_FACTORED ? factor : 0,
      .middle = shape->has_middle ? matrix_size(shape, shape->width, number_size) : 0,
      .vector = km_round_up(km_times(km_own_rows(shape, shape->n), number_size), KM_ALIGNMENT)};
}

size_t km_packed_size(const km_coupling_shape *shape, size_t number_size) {
  const sizes size = sizes_of(shape, number_size);
  return km_plus(km_plus(size.left, size.right), km_plus(size.middle, km_times(2, size.vector)));
}

km_packed km_packed_view(const km_coupling_shape *shape, size_t number_size, void *memory) {
  const sizes size = sizes_of(shape, number_size);
  char *left = memory, *right = left + size.left, *middle = right + size.right;
  char *scale = middle + size.middle;
  return (km_packed){.shape = *shape,
                     .number_size = number_size,
                     .left = left,
                     .right = size.right ? right : left,
                     .middle = middle,
                     .scale = scale,
                     .drift = scale + size.vector};
}

static void store_number(const km_packed *packed, void *array, size_t index, double value) {
  if (packed->number_size == sizeof(float))
    ((float *)array)[index] = (float)value;
  else
    ((double *)array)[index] = value;
}

static inline void store_in_band(const km_packed *packed, void *matrix, size_t band, size_t row,
                                 size_t column, double complex value) {
  const size_t planes = km_plane_count(&packed->shape), plane = packed->shape.width * KM_BAND;
  const size_t index = band * planes * plane + column * KM_BAND + row % KM_BAND;
  store_number(packed, matrix, index, creal(value));
  if (planes == 1) return;
  store_number(packed, matrix, index + plane, cimag(value));
  store_number(packed, matrix, index + 2 * plane, creal(value) + cimag(value));
}

void km_packed_store_element(const km_packed *packed, void *matrix, size_t row, size_t column,
                             double complex value) {
  const size_t band = row / KM_BAND / km_packed_rows(&packed->shape).size;
  store_in_band(packed, matrix, band, row, column, value);
}

static void store_matrix(const km_packed *packed, const km_matrix *matrix, void *out) {
  const km_cyclic rows = matrix->grid->rows;
  for (size_t j = 0; j < matrix->local_columns; j++) {
    const size_t column = km_cyclic_global(matrix->grid->columns, j);
    for (size_t i = 0, row = 0; i < matrix->local_rows; i++, row++) {
      if (i % rows.block == 0) row = km_cyclic_global(rows, i);
      store_in_band(packed, out, row / KM_BAND, row, column, km_matrix_column(matrix, j)[i]);
    }
  }
}

void km_packed_store_vectors(const km_packed *packed, const km_coupling *coupling) {
  const km_coupling_shape *shape = &packed->shape;
  for (size_t i = 0, count = km_own_rows(shape, shape->n); i < count; i++) {
    const size_t row = km_cyclic_global(km_packed_rows(shape), i);
    store_number(packed, packed->scale, i, coupling->scale[row]);
    store_number(packed, packed->drift, i, -cimag(coupling->diagonal[row]));
  }
}

static void store_surrogate(const km_packed *packed, const km_coupling *coupling) {
  const km_bulk *bulk = &coupling->bulk;
  const size_t n = packed->shape.n, rows = bulk->table.rows;
  for (size_t i = 0; i < n; i++) store_number(packed, packed->scale, i, bulk->sign[i]);
  for (size_t j = 0; j < coupling->left.columns; j++)
    for (size_t i = 0; i < n; i++) {
      const double complex value = km_matrix_column(&coupling->left, j)[i];
      store_number(packed, packed->left, 2 * j * km_padded(n) + i, creal(value));
      store_number(packed, packed->left, (2 * j + 1) * km_padded(n) + i, cimag(value));
    }
  for (size_t column = 0; column <= bulk->table.columns / 2; column++)
    for (size_t row = 0; row < rows; row++) {
      const size_t k = row * bulk->table.columns + column;
      const double values[] = {bulk->same[k], bulk->same[km_bulk_mirror(bulk->table, k)],
                               creal(bulk->mirrored[k]), cimag(bulk->mirrored[k])};
      for (size_t part = 0; part < 4; part++)
        store_number(packed, packed->right, (4 * column + part) * rows + row,
                     values[part] / (double)n);
    }
}

void km_packed_store(const km_packed *packed, const km_coupling *coupling) {
  if (packed->shape.form == KM_SURROGATE) {
    store_surrogate(packed, coupling);
    return;
  }
  store_matrix(packed, &coupling->left, packed->left);
  if (packed->shape.form == KM_FACTORED) store_matrix(packed, &coupling->right, packed->right);
  if (packed->shape.has_middle) store_matrix(packed, &coupling->middle, packed->middle);

  const km_grid *grid = coupling->left.grid;
  if (grid->rows.place == 0 && grid->columns.place == 0) km_packed_store_vectors(packed, coupling);
}
