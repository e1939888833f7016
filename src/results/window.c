#include "results/window.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WINDOW_BYTES = 32 << 10 };

km_window km_window_create(km_dataset dataset) {
  km_window window = {.dataset = dataset};
  if (!km_h5_ok(dataset.file)) return window;
  window.capacity = km_min(km_max(WINDOW_BYTES / dataset.row_size, 1), dataset.rows);
  window.buffer = km_h5_allocate(dataset.file, window.capacity, dataset.row_size);
  return window;
}

static void store(km_window *window) {
  if (window->changed)
    km_dataset_write(&window->dataset, window->first, window->count, window->buffer);
  window->changed = false;
}

void km_window_destroy(km_window *window) {
  store(window);
  km_dataset_close(&window->dataset);
  free(window->buffer);
  *window = (km_window){0};
}

/* Moves the window over `row` if need be. NULL after a failure. */
static char *find_row(km_window *window, size_t row) {
  const km_dataset *dataset = &window->dataset;
  if (row < window->first || row >= window->first + window->count) {
    if (row >= dataset->rows) km_h5_reject(dataset->file, dataset->name);
    store(window);
    window->first = row;
    window->count = km_min(window->capacity, dataset->rows - row);
    km_dataset_read(dataset, row, window->count, window->buffer);
  }
  if (!km_h5_ok(dataset->file)) return NULL;
  return window->buffer + (row - window->first) * dataset->row_size;
}

double km_window_real(km_window *window, size_t row) {
  double value = NAN;
  const char *cell = find_row(window, row);
  if (cell) memcpy(&value, cell, sizeof value);
  return value;
}

void km_window_copy(km_window *to, size_t to_row, km_window *from, size_t from_row, size_t count) {
  for (size_t i = 0; i < count; i++) {
    const char *source = find_row(from, from_row + i);
    char *target = find_row(to, to_row + i);
    if (!source || !target) return;
    memcpy(target, source, to->dataset.row_size);
    to->changed = true;
  }
}
