/** A coupling laid out for the kernels, in one piece of memory that ranks can share. */
#ifndef KM_COUPLING_PACKED_H
#define KM_COUPLING_PACKED_H

#include "coupling/coupling.h"

enum { KM_BAND = 96 }; /**< The number of rows that a kernel works on at a time. */

/** Says that a packed coupling is split into `parts`, and that this rank holds number `part`. Bands
 *  are dealt to the parts in turn, which also shares a trapezoid evenly. */
typedef struct {
  size_t parts, part;
} km_partition;

#define KM_WHOLE ((km_partition){1, 0})

/** A packed coupling. It does not own its memory, and sizes can be computed without pointers. */
struct km_packed {
  km_coupling_shape shape;
  km_partition partition;
  size_t number_size; /**< The bytes of each real number: sizeof(float) or sizeof(double). */
  void *numbers;      /**< M, as its form lays it out. The memory starts here. */
  void *scale;        /**< The diagonal of S, for this rank's rows. */
  void *drift;        /**< -Im D for this rank's rows, which is D's only effect on the motion. */
  void *bias;         /**< Re D for this rank's rows, which affects only the local field. */
  void *self[2];      /**< Re and Im of diag(S M) for this rank's rows. No phase lag acts on it. */
};

static inline km_cyclic km_partition_rows(km_partition partition) {
  return (km_cyclic){KM_BAND, partition.parts, partition.part};
}

/** Returns how many of the first `count` rows belong to this rank. */
static inline size_t km_own_rows(km_partition partition, size_t count) {
  return partition.parts > 1 ? km_cyclic_share(km_partition_rows(partition), count) : count;
}

/** Converts this rank's row number `own` to a global row number. */
static inline size_t km_global_row(km_partition partition, size_t own) {
  return partition.parts > 1 ? km_cyclic_global(km_partition_rows(partition), own) : own;
}

static inline void km_packed_set(const km_packed *packed, void *array, size_t index, double value) {
  if (packed->number_size == sizeof(float))
    ((float *)array)[index] = (float)value;
  else
    ((double *)array)[index] = value;
}

/** Returns the bytes of one part of a packed coupling, or SIZE_MAX if that overflows. */
size_t km_packed_size(const km_packed *packed);

/** Lays out a packed coupling in `memory`, which has km_packed_size bytes at KM_ALIGNMENT. */
void km_packed_place(km_packed *packed, void *memory);

/** Local. Stores the elements that this rank holds into zeroed memory. No two ranks of the grid
 *  write the same byte, and together they write the whole coupling, which is not split. */
void km_packed_store(const km_packed *packed, const km_coupling *coupling);

/** Local. Fills in `scale`, `drift`, `bias` and `self` for this rank's rows. */
void km_packed_store_vectors(const km_packed *packed, const km_coupling *coupling);

#endif
