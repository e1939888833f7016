#include "coupling/packed.h"

#include "base/allocation.h"

static size_t vector_length(const km_packed *packed) {
  return packed->shape.form->has_no_scale ? 0 : km_own_rows(packed->partition, packed->shape.n);
}

static size_t vector_size(const km_packed *packed) {
  return km_round_up(km_times(vector_length(packed), packed->number_size), KM_ALIGNMENT);
}

static size_t numbers_size(const km_packed *packed) {
  return km_round_up(packed->shape.form->packed_size(packed), KM_ALIGNMENT);
}

size_t km_packed_size(const km_packed *packed) {
  return km_plus(numbers_size(packed), km_times(5, vector_size(packed)));
}

void km_packed_place(km_packed *packed, void *memory) {
  packed->numbers = memory;
  packed->scale = (char *)memory + numbers_size(packed);
  packed->drift = (char *)packed->scale + vector_size(packed);
  packed->bias = (char *)packed->drift + vector_size(packed);
  for (size_t k = 0; k < 2; k++)
    packed->self[k] = (char *)packed->bias + (k + 1) * vector_size(packed);
}

void km_packed_store_vectors(const km_packed *packed, const km_coupling *coupling) {
  for (size_t i = 0, count = vector_length(packed); i < count; i++) {
    const size_t row = km_global_row(packed->partition, i);
    km_packed_set(packed, packed->scale, i, coupling->scale[row]);
    km_packed_set(packed, packed->drift, i, -cimag(coupling->diagonal[row]));
    km_packed_set(packed, packed->bias, i, creal(coupling->diagonal[row]));
    if (!coupling->self) continue;
    km_packed_set(packed, packed->self[0], i, creal(coupling->self[row]));
    km_packed_set(packed, packed->self[1], i, cimag(coupling->self[row]));
  }
}

void km_packed_store(const km_packed *packed, const km_coupling *coupling) {
  const km_grid *grid = coupling->grid;
  packed->shape.form->pack(coupling, packed);
  if (grid->rows.place == 0 && grid->columns.place == 0) km_packed_store_vectors(packed, coupling);
}
