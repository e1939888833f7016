/** HDF5 datasets of one or two dimensions. Failures are recorded in their km_h5_file. */
#ifndef KM_RESULTS_HDF5_DATASET_H
#define KM_RESULTS_HDF5_DATASET_H

#include "results/hdf5/file.h"

/** An open dataset, or all 0. */
typedef struct {
  km_h5_file *file;
  hid_t id, type; /**< The type in memory, borrowed. */
  size_t rows;
  size_t width;    /**< 0 for one dimension. */
  size_t row_size; /**< Bytes in memory. */
  char name[64];
} km_dataset;

/** Makes a contiguous dataset and any groups above it, and takes up its space on disk by writing
 *  `fill` (NULL for zeros) to every cell. */
km_dataset km_dataset_create(km_h5_file *file, const char *name, hid_t type, size_t rows,
                             size_t width, const void *fill);

/** A nameless dataset. Until it is closed, it lies between those made before it and after it. */
km_dataset km_gap_create(km_h5_file *file, size_t bytes);

bool km_dataset_exists(km_h5_file *file, const char *name);
km_dataset km_dataset_open(km_h5_file *file, const char *name, hid_t type);
void km_dataset_close(km_dataset *dataset);

/** Rejects the dataset if it has another shape. */
void km_dataset_expect(const km_dataset *dataset, size_t rows, size_t width);

/** Whole rows, any number of them. Free text that was read with H5free_memory. */
void km_dataset_read(const km_dataset *dataset, size_t first, size_t count, void *rows);
void km_dataset_write(const km_dataset *dataset, size_t first, size_t count, const void *rows);

/** A window of consecutive rows of a dataset. It keeps memory bounded however large the dataset is,
 *  and lets neighbouring rows share one read or write. */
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
