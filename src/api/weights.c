/* Writes out a memory's weights. */
#include "api/memory.h"
#include "coupling/dense.h"
#include "coupling/sparse.h"

size_t km_memory_harmonics(const km_memory *memory) { return memory->harmonics.count; }

/* Returns the J of harmonic k, or NULL if the memory has none. */
static const km_coupling *coupling_of(const km_memory *memory, size_t k) {
  return k >= 1 && k <= memory->harmonics.count ? &memory->harmonics.of[k - 1] : NULL;
}

km_status km_memory_harmonic_weights(const km_memory *memory, size_t k, double *weights,
                                     km_error *err) {
  const km_coupling *coupling = coupling_of(memory, k);
  const size_t n = memory->n;
  if (!coupling)
    return km_fail(err, KM_ERR_INPUT, "expected a harmonic from 1 to %zu, got %zu",
                   memory->harmonics.count, k);
  if (coupling->shape.order > 1)
    return km_fail(err, KM_ERR_INPUT, "with learning.order %d there is no N x N matrix of weights",
                   coupling->shape.order);
  if (!weights) return km_fail(err, KM_ERR_INPUT, "there is no array for the weights");
  /* The caller's array counts too, as its pages may not have been touched yet. */
  const double matrices = coupling->shape.form->is_written_out ? 1 : 2;
  km_coupling copy = {0};
  km_status status = km_check_room("writing out J",
                                   matrices * (double)n * (double)n * sizeof(double complex), err);
  if (status == KM_OK) status = km_dense_view(&coupling, &copy, err);
  if (status == KM_OK) km_dense_gather_rows(coupling, 0, n, (double complex *)weights);
  km_coupling_destroy(&copy);
  return status;
}

km_status km_memory_weights(const km_memory *memory, double *weights, km_error *err) {
  return km_memory_harmonic_weights(memory, 1, weights, err);
}

size_t km_memory_harmonic_elements(const km_memory *memory, size_t k, km_element *elements) {
  const km_coupling *coupling = coupling_of(memory, k);
  if (!coupling || !km_sparse_links(coupling)) return 0;
  for (size_t i = 0; elements && i < memory->n; i++) {
    const km_sparse_row row = km_sparse_own_row(coupling, i);
    for (size_t j = 0; j < row.count; j++) {
      const double complex weight = km_sparse_weight(coupling, row, j);
      *elements++ =
          (km_element){(uint32_t)i, (uint32_t)row.columns[j], creal(weight), cimag(weight)};
    }
  }
  return coupling->shape.entries;
}

size_t km_memory_element_count(const km_memory *memory) {
  return km_memory_harmonic_elements(memory, 1, NULL);
}

void km_memory_elements(const km_memory *memory, km_element *elements) {
  km_memory_harmonic_elements(memory, 1, elements);
}
