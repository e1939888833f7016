/** A coupling laid out for the kernels, in one piece of memory that ranks can share. */
#ifndef KM_COUPLING_PACKED_H
#define KM_COUPLING_PACKED_H

#include "coupling/coupling.h"

enum { KM_BAND = 96 }; /**< Rows that a kernel works on at a time. */

/** This rank holds `part` of the `parts` that a packed coupling is split into. They take its bands
 *  in turn, which also shares a trapezoid evenly. */
typedef struct {
  size_t parts, part;
} km_partition;

#define KM_WHOLE ((km_partition){1, 0})

/** A view: it owns nothing. Without its pointers, it is enough to work out sizes. */
struct km_packed {
  km_coupling_shape shape;
  km_partition partition;
  size_t number_size; /**< sizeof(float) or sizeof(double). */
  km_spectrum spectrum;
  void *numbers; /**< M, as its form lays it out. The memory starts here. */
  void *scale;   /**< S, for each of our rows. */
  void *drift;   /**< Likewise -Im D: all that the diagonal does to the motion. */
  void *bias;    /**< Likewise Re D, which counts only in the local field. */
  void *self[2]; /**< Likewise the diagonal of S M, in two parts. A phase lag leaves it out. */
};

static inline km_cyclic km_partition_rows(km_partition partition) {
  return (km_cyclic){KM_BAND, partition.parts, partition.part};
}

/** How many of the first `count` rows are ours. */
static inline size_t km_own_rows(km_partition partition, size_t count) {
  return partition.parts > 1 ? km_cyclic_share(km_partition_rows(partition), count) : count;
}

/** The index among all rows of our row `own`. */
static inline size_t km_global_row(km_partition partition, size_t own) {
  return partition.parts > 1 ? km_cyclic_global(km_partition_rows(partition), own) : own;
}

static inline void km_packed_set(const km_packed *packed, void *array, size_t index, double value) {
  if (packed->number_size == sizeof(float))
    ((float *)array)[index] = (float)value;
  else
    ((double *)array)[index] = value;
}

/** In bytes; SIZE_MAX if that overflows. */
size_t km_packed_size(const km_coupling_shape *shape, km_partition partition, size_t number_size);

/** `memory` has km_packed_size bytes, aligned to KM_ALIGNMENT. */
km_packed km_packed_view(const km_coupling *coupling, km_partition partition, size_t number_size,
                         void *memory);

/** Local. Stores the elements that this rank holds into zeroed memory. No two ranks of the grid
 *  write the same byte, and together they write the whole coupling, which is not split. */
void km_packed_store(const km_packed *packed, const km_coupling *coupling);

/** `scale`, `drift`, `bias` and `self`, for our rows. */
void km_packed_store_vectors(const km_packed *packed, const km_coupling *coupling);

#endif
