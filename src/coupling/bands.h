/** Code for the forms that are products of matrices. The matrices that `km_form.matrix` lists are
 *  packed one after another. All have `width` columns, and all but the last have n rows.
 *
 *  A matrix is cut into bands of KM_BAND rows. A band holds one real plane if the coupling is real,
 *  and otherwise three: the real parts, the imaginary parts and their sums, so that a complex
 *  product takes three real ones. A plane is stored a column at a time, KM_BAND numbers each. The
 *  same layout serves for a matrix and for its transpose. */
#ifndef KM_COUPLING_BANDS_H
#define KM_COUPLING_BANDS_H

#include "coupling/packed.h"

/** The matrices of M, at `km_coupling.own`. `second` is zeroed if there is only one. */
typedef struct {
  km_matrix first, second;
} km_matrix_pair;

/** Creates a coupling that takes over the matrices, even on failure. `second` may be NULL. */
km_status km_bands_create(km_coupling_shape shape, km_matrix *first, km_matrix *second,
                          double scale, km_coupling *out, km_error *err);

static inline size_t km_plane_count(const km_coupling_shape *shape) { return shape->real ? 1 : 3; }

/** Returns the flops needed to multiply this many matrix elements by complex numbers. */
static inline double km_bands_flops(const km_coupling_shape *shape, double elements) {
  return (shape->real ? 4 : 6) * elements;
}

/** Returns the bytes of this rank's bands of a matrix that has `rows` rows in all. */
size_t km_bands_size(const km_packed *packed, size_t rows);

/** Returns the address at which packed matrix number k starts. */
void *km_bands_matrix(const km_packed *packed, size_t k);

/** Stores one element of a packed matrix. The row must belong to this rank. */
void km_bands_set(const km_packed *packed, void *matrix, size_t row, size_t column,
                  double complex value);

/** These implement `destroy`, `matrix`, `pack` and `is_real` of a km_form. */
void km_bands_destroy(void *own);
const km_matrix *km_bands_unpacked(const km_coupling *coupling, size_t k);
void km_bands_pack(const km_coupling *coupling, const km_packed *packed);
bool km_bands_are_real(const km_coupling *coupling);

#endif
