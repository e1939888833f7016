/** A coupling laid out for the kernels, in one block of memory that ranks can share.
 *
 *  A matrix is cut into bands of KM_BAND rows. A band holds one real plane if the coupling is real,
 *  and otherwise three: the real parts, the imaginary parts and their sums, so that a complex
 *  product takes three real ones. A plane is stored a column at a time, KM_BAND numbers each. The
 *  same layout serves for a matrix and for its transpose.
 *
 *  The parts of a split coupling take its bands in turn, which also shares a trapezoid evenly.
 *
 *  A surrogate is laid out for its own kernel. `left` has the real and the imaginary parts of L's
 *  first column and then of its second, and `scale` the bulk's signs, each padded with zeros to
 *  km_padded(n). `right` has B / n, for each column of the bulk's table up to the middle one:
 * `same`, `same` at the mirror, and the two parts of `mirrored`, each with a number for every row.
 */
#ifndef KM_COUPLING_PACKED_H
#define KM_COUPLING_PACKED_H

#include "coupling/coupling.h"

enum { KM_BAND = 96 };

/** A view: it owns nothing. */
typedef struct {
  km_coupling_shape shape;
  size_t number_size; /**< sizeof(float) or sizeof(double). */
  void *left, *right, *middle;
  void *scale; /**< A number for each of our rows. */
  void *drift; /**< Likewise -Im D: all that the diagonal does to the motion. */
} km_packed;

static inline size_t km_plane_count(const km_coupling_shape *shape) { return shape->real ? 1 : 3; }

/** A count of numbers that fills whole vectors of any kernel. */
static inline size_t km_padded(size_t count) { return (count + 15) / 16 * 16; }

/** How the rows of every matrix are dealt out to the parts. */
static inline km_cyclic km_packed_rows(const km_coupling_shape *shape) {
  return (km_cyclic){KM_BAND, shape->parts > 1 ? shape->parts : 1, shape->part};
}

/** How many of the first `count` rows are ours. */
static inline size_t km_own_rows(const km_coupling_shape *shape, size_t count) {
  return shape->parts > 1 ? km_cyclic_share(km_packed_rows(shape), count) : count;
}

/** In bytes; SIZE_MAX if that overflows. */
size_t km_packed_size(const km_coupling_shape *shape, size_t number_size);

/** `memory` has km_packed_size bytes, aligned to KM_ALIGNMENT. */
km_packed km_packed_view(const km_coupling_shape *shape, size_t number_size, void *memory);

/** Local. Stores the elements that this rank holds into zeroed memory. No two ranks of the grid
 *  write the same byte, and together they write the whole coupling, which is not split. */
void km_packed_store(const km_packed *packed, const km_coupling *coupling);

/** For a split coupling: one element of `left`, `right` or `middle`, in a row that is ours. */
void km_packed_store_element(const km_packed *packed, void *matrix, size_t row, size_t column,
                             double complex value);

/** `scale` and `drift`, for our rows. */
void km_packed_store_vectors(const km_packed *packed, const km_coupling *coupling);

#endif
