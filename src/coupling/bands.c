#include "coupling/bands.h"

#include "base/allocation.h"

km_status km_bands_create(km_coupling_shape shape, km_matrix *first, km_matrix *second,
                          double scale, km_coupling *out, km_error *err) {
  km_matrix_pair taken = {km_matrix_take(first), second ? km_matrix_take(second) : (km_matrix){0}};
  const km_status status =
      km_coupling_create(taken.first.grid, shape, sizeof taken, scale, out, err);
  if (status == KM_OK)
    *(km_matrix_pair *)out->own = taken;
  else
    km_bands_destroy(&taken);
  return status;
}

void km_bands_destroy(void *own) {
  km_matrix_destroy(&((km_matrix_pair *)own)->first);
  km_matrix_destroy(&((km_matrix_pair *)own)->second);
}

const km_matrix *km_bands_unpacked(const km_coupling *coupling, size_t k) {
  const km_matrix_pair *own = coupling->own;
  return k == 0 ? &own->first : k == 1 && own->second.data ? &own->second : NULL;
}

size_t km_bands_size(const km_packed *packed, size_t rows) {
  const size_t own = km_round_up(km_own_rows(packed->partition, rows), KM_BAND);
  return km_times(km_times(own, packed->shape.width),
                  km_plane_count(&packed->shape) * packed->number_size);
}

void *km_bands_matrix(const km_packed *packed, size_t k) {
  return (char *)packed->numbers + k * km_bands_size(packed, packed->shape.n);
}

static inline void set_in_band(const km_packed *packed, void *matrix, size_t band, size_t row,
                               size_t column, double complex value) {
  const size_t planes = km_plane_count(&packed->shape), plane = packed->shape.width * KM_BAND;
  const size_t index = band * planes * plane + column * KM_BAND + row % KM_BAND;
  km_packed_set(packed, matrix, index, creal(value));
  if (planes == 1) return;
  km_packed_set(packed, matrix, index + plane, cimag(value));
  km_packed_set(packed, matrix, index + 2 * plane, creal(value) + cimag(value));
}

void km_bands_set(const km_packed *packed, void *matrix, size_t row, size_t column,
                  double complex value) {
  set_in_band(packed, matrix, row / KM_BAND / packed->partition.parts, row, column, value);
}

void km_bands_pack(const km_coupling *coupling, const km_packed *packed) {
  const km_cyclic rows = coupling->grid->rows;
  const km_matrix *matrix;
  for (size_t k = 0; (matrix = coupling->shape.form->matrix(coupling, k)); k++) {
    void *out = km_bands_matrix(packed, k);
    for (size_t j = 0; j < matrix->local_columns; j++) {
      const size_t column = km_cyclic_global(coupling->grid->columns, j);
      for (size_t i = 0, row = 0; i < matrix->local_rows; i++, row++) {
        if (i % rows.stripe == 0) row = km_cyclic_global(rows, i);
        set_in_band(packed, out, row / KM_BAND, row, column, km_matrix_column(matrix, j)[i]);
      }
    }
  }
}

bool km_bands_are_real(const km_coupling *coupling) {
  const km_matrix *matrix;
  for (size_t k = 0; (matrix = coupling->shape.form->matrix(coupling, k)); k++)
    for (size_t j = 0; j < matrix->local_columns; j++)
      for (size_t i = 0; i < matrix->local_rows; i++)
        if (cimag(km_matrix_column(matrix, j)[i]) != 0) return false;
  return true;
}
