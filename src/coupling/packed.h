/** A coupling laid out for the kernels, in one block of memory that ranks can share.
 *
 *  A matrix is cut into bands of KM_BAND rows. A band holds one real plane if the coupling is real,
 *  and otherwise three: the real parts, the imaginary parts and their sums, so that a complex
 *  product takes three real ones. A plane is stored a column at a time, KM_BAND numbers each. The
 *  same layout serves for a matrix and for its transpose. */
#ifndef KM_COUPLING_PACKED_H
#define KM_COUPLING_PACKED_H

#include "coupling/coupling.h"

enum { KM_BAND = 96 };

/** A view: it owns nothing. */
typedef struct {
  km_coupling_shape shape;
  size_t number_size; /**< sizeof(float) or sizeof(double). */
  void *left, *right, *middle;
  void *scale; /**< n numbers. */
  void *drift; /**< n numbers, -Im D: all that the diagonal does to the motion. */
} km_packed;

static inline size_t km_plane_count(const km_coupling_shape *shape) { return shape->real ? 1 : 3; }

/** In bytes; SIZE_MAX if that overflows. */
size_t km_packed_size(const km_coupling_shape *shape, size_t number_size);

/** `memory` has km_packed_size bytes, aligned to KM_ALIGNMENT. */
km_packed km_packed_view(const km_coupling_shape *shape, size_t number_size, void *memory);

/** Local. Stores the elements that this rank holds into zeroed memory. No two ranks of the grid
 *  write the same byte, and together they write the whole coupling. */
void km_packed_store(const km_packed *packed, const km_coupling *coupling);

#endif
