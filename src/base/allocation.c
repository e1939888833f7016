#include "base/allocation.h"

#include "base/units.h"

#include <stdlib.h>
#include <string.h>

static void report_shortage(size_t count, size_t size, km_error *err) {
  km_error_set(err, "out of memory: could not allocate %s",
               km_bytes_text((double)count * (double)size).text);
}

static size_t aligned_size(size_t count, size_t size) {
  return km_round_up(km_max(km_times(count, size), 1), KM_ALIGNMENT);
}

void *km_allocate_unset(size_t count, size_t size, km_error *err) {
  const size_t bytes = aligned_size(count, size);
  void *memory = bytes <= PTRDIFF_MAX ? aligned_alloc(KM_ALIGNMENT, bytes) : NULL;
  if (!memory) report_shortage(count, size, err);
  return memory;
}

void *km_allocate(size_t count, size_t size, km_error *err) {
  void *memory = km_allocate_unset(count, size, err);
  return memory ? memset(memory, 0, aligned_size(count, size)) : NULL;
}

void *km_allocate_scratch(size_t count, size_t size, km_error *err) {
  const size_t bytes = km_max(km_times(count, size), 1);
  void *memory = bytes <= PTRDIFF_MAX ? malloc(bytes) : NULL;
  if (!memory) report_shortage(count, size, err);
  return memory;
}

km_status km_reserve(void *array, size_t *capacity, size_t count, size_t size, km_error *err) {
  if (count <= *capacity) return KM_OK;
  const size_t wanted = km_max(count, km_plus(*capacity, *capacity / 2 + 8));
  const size_t bytes = km_max(km_times(wanted, size), 1);
  void *items;
  memcpy(&items, array, sizeof items);
  items = bytes <= PTRDIFF_MAX ? realloc(items, bytes) : NULL;
  if (!items) {
    report_shortage(wanted, size, err);
    return KM_ERR_MEMORY;
  }
  memcpy(array, &items, sizeof items);
  *capacity = wanted;
  return KM_OK;
}
