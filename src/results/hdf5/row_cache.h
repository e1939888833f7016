/** A dataset seen a row at a time through a small buffer, so that memory stays bounded however
 *  large it is, and neighbouring rows share one transfer. Failures go to the file. */
#ifndef KM_RESULTS_HDF5_ROW_CACHE_H
#define KM_RESULTS_HDF5_ROW_CACHE_H

#include "results/hdf5/file.h"

typedef struct {
  km_dataset dataset;
  char *buffer;
  size_t capacity, first, count; /**< In rows. */
  bool changed;
} km_row_cache;

/** Takes over the dataset. */
km_row_cache km_row_cache_create(km_dataset dataset);

/** Stores what was changed, and closes the dataset. Accepts all 0. */
void km_row_cache_destroy(km_row_cache *cache);

/** Of a one-dimensional dataset opened as float64. NaN after a failure. */
double km_row_cache_real(km_row_cache *cache, size_t row);

/** Both datasets have the same width, and the same type in memory. */
void km_row_cache_copy(km_row_cache *to, size_t to_row, km_row_cache *from, size_t from_row,
                       size_t count);

#endif
