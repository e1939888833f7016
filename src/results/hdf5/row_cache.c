#include "results/hdf5/row_cache.h"

#include "base/allocation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { CACHE_BYTES = 32 << 10 };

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

/* Loads the rows from `row` on, unless it is cached. NULL after a failure. */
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
