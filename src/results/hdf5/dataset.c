#include "results/hdf5/dataset.h"

#include "base/allocation.h"
#include "results/raw_file.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* MPI counts are 32-bit, so long transfers are split. */
enum { TRANSFER_BYTES = 64 << 20 };
enum { CACHE_BYTES = 32 << 10 };

static km_dataset describe(km_h5_file *file, const char *name, hid_t id, hid_t type,
                           const hsize_t shape[2]) {
  km_dataset dataset = {.file = file, .id = id, .type = type, .rows = shape[0], .width = shape[1]};
  if (id > 0) dataset.row_size = km_times(H5Tget_size(type), km_max(dataset.width, 1));
  snprintf(dataset.name, sizeof dataset.name, "%s", name);
  return dataset;
}

km_dataset km_dataset_create(km_h5_file *file, const char *name, hid_t type, size_t rows,
                             size_t width, const void *fill) {
  const hsize_t shape[] = {rows, width};
  const hid_t space = H5Screate_simple(width ? 2 : 1, shape, NULL);
  km_h5_check(file, space, name);
  const hid_t link = H5Pcreate(H5P_LINK_CREATE), creation = H5Pcreate(H5P_DATASET_CREATE);
  km_h5_check(file, H5Pset_create_intermediate_group(link, 1), name);
  km_h5_check(file, H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY), name);
  km_h5_check(file, H5Pset_fill_time(creation, H5D_FILL_TIME_ALLOC), name);
  if (fill) km_h5_check(file, H5Pset_fill_value(creation, type, fill), name);
  const hid_t id =
      km_h5_ok(file) ? H5Dcreate2(file->id, name, type, space, link, creation, H5P_DEFAULT) : 0;
  km_h5_check(file, id, name);
  H5Pclose(creation);
  H5Pclose(link);
  H5Sclose(space);
  return describe(file, name, id, type, shape);
}

km_dataset km_gap_create(km_h5_file *file, size_t bytes) {
  const hsize_t shape[] = {bytes, 0};
  const hid_t space = H5Screate_simple(1, shape, NULL), creation = H5Pcreate(H5P_DATASET_CREATE);
  km_h5_check(file, H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY), "/");
  const hid_t id =
      km_h5_ok(file) ? H5Dcreate_anon(file->id, H5T_NATIVE_INT8, space, creation, H5P_DEFAULT) : 0;
  km_h5_check(file, id, "/");
  H5Pclose(creation);
  H5Sclose(space);
  return describe(file, "/", id, H5T_NATIVE_INT8, shape);
}

bool km_dataset_exists(km_h5_file *file, const char *name) {
  const htri_t exists = km_h5_ok(file) ? H5Lexists(file->id, name, H5P_DEFAULT) : 0;
  return km_h5_check(file, exists, name) && exists;
}

km_dataset km_dataset_open(km_h5_file *file, const char *name, hid_t type) {
  hsize_t shape[H5S_MAX_RANK] = {0};
  const hid_t id = km_h5_ok(file) ? H5Dopen2(file->id, name, H5P_DEFAULT) : 0;
  if (km_h5_check(file, id, name)) {
    const hid_t space = H5Dget_space(id);
    const int rank = H5Sget_simple_extent_dims(space, shape, NULL);
    if (rank != (shape[1] ? 2 : 1)) km_h5_reject(file, name);
    H5Sclose(space);
  }
  return describe(file, name, id, type, shape);
}

void km_dataset_close(km_dataset *dataset) {
  if (dataset->id > 0) km_h5_check(dataset->file, H5Dclose(dataset->id), dataset->name);
  *dataset = (km_dataset){0};
}

void km_dataset_expect(const km_dataset *dataset, size_t rows, size_t width) {
  if (dataset->rows != rows || dataset->width != width) km_h5_reject(dataset->file, dataset->name);
}

/* Open MPI reports a failed read as a short one, which HDF5 pads with zeros. So rows that need no
 * conversion are read with pread instead. Returns false if the caller must use HDF5. */
static bool read_directly(const km_dataset *dataset, size_t first, size_t count, char *rows) {
  km_h5_file *file = dataset->file;
  if (file->descriptor < 0 || !km_h5_ok(file)) return false;
  const haddr_t start = H5Dget_offset(dataset->id);
  const hid_t stored = H5Dget_type(dataset->id);
  const bool plain = start != HADDR_UNDEF && H5Tequal(stored, dataset->type) > 0;
  H5Tclose(stored);
  const size_t size = count * dataset->row_size, offset = start + first * dataset->row_size;
  const km_raw_file raw = {.descriptor = file->descriptor, .name = file->name};
  if (plain) file->status = km_raw_read(&raw, offset, rows, size, &file->error);
  return plain;
}

/* Reads into `into`, or else writes from `from`. */
static void transfer(const km_dataset *dataset, size_t first, size_t count, char *into,
                     const char *from) {
  km_h5_file *file = dataset->file;
  if (km_plus(first, count) > dataset->rows)
    km_h5_fail(file, KM_ERR_IO, "%s: %s has %zu rows, too few for %zu from row %zu on", file->name,
               dataset->name, dataset->rows, count, first);
  if (into && read_directly(dataset, first, count, into)) return;
  for (size_t done = 0, step; done < count && km_h5_ok(file); done += step) {
    step = km_min(count - done, km_max(TRANSFER_BYTES / dataset->row_size, 1));
    const hsize_t start[] = {first + done, 0}, shape[] = {step, dataset->width};
    const size_t offset = done * dataset->row_size;
    const hid_t memory = H5Screate_simple(dataset->width ? 2 : 1, shape, NULL);
    const hid_t slab = H5Dget_space(dataset->id);
    herr_t result = H5Sselect_hyperslab(slab, H5S_SELECT_SET, start, NULL, shape, NULL);
    if (result >= 0)
      result = into
                   ? H5Dread(dataset->id, dataset->type, memory, slab, H5P_DEFAULT, into + offset)
                   : H5Dwrite(dataset->id, dataset->type, memory, slab, H5P_DEFAULT, from + offset);
    km_h5_check(file, result, dataset->name);
    H5Sclose(slab);
    H5Sclose(memory);
  }
}

void km_dataset_read(const km_dataset *dataset, size_t first, size_t count, void *rows) {
  transfer(dataset, first, count, rows, NULL);
}

void km_dataset_write(const km_dataset *dataset, size_t first, size_t count, const void *rows) {
  transfer(dataset, first, count, NULL, rows);
}

km_row_cache km_row_cache_create(km_dataset dataset) {
  km_row_cache cache = {.dataset = dataset};
  if (!dataset.file || !km_h5_ok(dataset.file)) return cache;
  cache.capacity = km_min(km_max(CACHE_BYTES / dataset.row_size, 1), dataset.rows);
  cache.buffer = km_h5_allocate(dataset.file, cache.capacity, dataset.row_size);
  return cache;
}

static void store(km_row_cache *cache) {
  if (cache->changed) km_dataset_write(&cache->dataset, cache->first, cache->count, cache->buffer);
  cache->changed = false;
}

void km_row_cache_destroy(km_row_cache *cache) {
  store(cache);
  km_dataset_close(&cache->dataset);
  free(cache->buffer);
  *cache = (km_row_cache){0};
}

/* Returns a row in the buffer, after moving the window there if need be; NULL after a failure. */
static char *find_row(km_row_cache *cache, size_t row) {
  const km_dataset *dataset = &cache->dataset;
  if (row < cache->first || row >= cache->first + cache->count) {
    if (row >= dataset->rows) km_h5_reject(dataset->file, dataset->name);
    store(cache);
    cache->first = row;
    cache->count = km_min(cache->capacity, dataset->rows - row);
    km_dataset_read(dataset, row, cache->count, cache->buffer);
  }
  if (!km_h5_ok(dataset->file)) return NULL;
  return cache->buffer + (row - cache->first) * dataset->row_size;
}

double km_row_cache_real(km_row_cache *cache, size_t row) {
  double value = NAN;
  const char *cell = find_row(cache, row);
  if (cell) memcpy(&value, cell, sizeof value);
  return value;
}

void km_row_cache_copy(km_row_cache *to, size_t to_row, km_row_cache *from, size_t from_row,
                       size_t count) {
  for (size_t i = 0; i < count; i++) {
    const char *source = find_row(from, from_row + i);
    char *target = find_row(to, to_row + i);
    if (!source || !target) return;
    memcpy(target, source, to->dataset.row_size);
    to->changed = true;
  }
}
