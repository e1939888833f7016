/** HDF5 datasets of one or two dimensions. Failures are recorded in their km_h5_file. */
#ifndef KM_RESULTS_HDF5_DATASET_H
#define KM_RESULTS_HDF5_DATASET_H

#include "results/hdf5/file.h"

/** An open dataset. A closed one is all 0. */
typedef struct {
  km_h5_file *file;
  hid_t id, type; /**< `type` is the type in memory, and is borrowed. */
  size_t rows;
  size_t width;    /**< The number of columns, or 0 if the dataset has one dimension. */
  size_t row_size; /**< The bytes that a row takes in memory. */
  char name[64];
} km_dataset;

/** Makes a contiguous dataset and any groups above it, and takes up its space on disk by writing
 *  `fill` (NULL for zeros) to every cell. */
km_dataset km_dataset_create(km_h5_file *file, const char *name, hid_t type, size_t rows,
                             size_t width, const void *fill);

/** Creates an anonymous dataset as padding between the datasets created before and after it. It
 *  must stay open until the later ones exist. */
km_dataset km_gap_create(km_h5_file *file, size_t bytes);

bool km_dataset_exists(km_h5_file *file, const char *name);
km_dataset km_dataset_open(km_h5_file *file, const char *name, hid_t type);
void km_dataset_close(km_dataset *dataset);

/** Records that the file is damaged unless the dataset has this shape. */
void km_dataset_expect(const km_dataset *dataset, size_t rows, size_t width);

/** These read and write `count` whole rows. Text that was read must be freed with H5free_memory. */
void km_dataset_read(const km_dataset *dataset, size_t first, size_t count, void *rows);
void km_dataset_write(const km_dataset *dataset, size_t first, size_t count, const void *rows);

/** A window of consecutive rows of a dataset. It keeps memory bounded however large the dataset is,
 *  and lets neighbouring rows share one read or write. */
typedef struct {
  km_dataset dataset;
  char *buffer;
  size_t capacity, first, count; /**< The buffer holds `count` rows, from row `first` on. */
  bool changed;
} km_row_cache;

/** Creates a cache that owns the dataset, which may be a closed one. */
km_row_cache km_row_cache_create(km_dataset dataset);

/** Writes back changed rows, and closes the dataset. Accepts a zeroed cache. */
void km_row_cache_destroy(km_row_cache *cache);

/** Returns a value of a one-dimensional dataset that was opened as float64, or NaN on failure. */
double km_row_cache_real(km_row_cache *cache, size_t row);

/** Copies `count` rows between datasets that have equal widths and equal types in memory. */
void km_row_cache_copy(km_row_cache *to, size_t to_row, km_row_cache *from, size_t from_row,
                       size_t count);

#endif
