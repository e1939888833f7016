#include "results/row_batch.h"

#include "base/allocation.h"

#include <stdlib.h>
#include <string.h>

/* Rewriting a gap of this size costs a parallel file system less than a second request. */
enum { GAP_BYTES = 512 << 10, GAP_ROWS = GAP_BYTES / sizeof(double), WRITE_BYTES = 8 << 20 };

void km_column_set_add(km_column_set *set, km_raw_column column) {
  size_t at = set->count++;
  for (; at > 0 && set->columns[at - 1].file_offset > column.file_offset; at--)
    set->columns[at] = set->columns[at - 1];
  set->columns[at] = column;
}

km_status km_row_batch_add(km_row_batch *batch, size_t first, size_t count, void *records,
                           km_error *err) {
  const km_status status =
      km_reserve(&batch->runs, &batch->capacity, batch->count + 1, sizeof *batch->runs, err);
  if (status != KM_OK) {
    free(records);
    return status;
  }
  batch->runs[batch->count] = (km_row_run){first, count, batch->count, records};
  batch->count++;
  return KM_OK;
}

void km_row_batch_clear(km_row_batch *batch) {
  for (size_t k = 0; k < batch->count; k++) free(batch->runs[k].records);
  free(batch->runs);
  *batch = (km_row_batch){0};
}

static int by_row_then_age(const void *a, const void *b) {
  const km_row_run *x = a, *y = b;
  if (x->first != y->first) return x->first < y->first ? -1 : 1;
  return (x->sequence > y->sequence) - (x->sequence < y->sequence);
}

/* Runs that are written together, and the rows from the first of them to past the last. */
typedef struct {
  const km_row_run *runs;
  size_t run_count, record_size, first, end;
} span;

static size_t offset_of(const km_raw_column *column, size_t row) {
  return column->file_offset + row * km_cell_size(column->cell);
}

/* Returns whether the cell has changed. */
static bool set_cell(const km_raw_column *column, const char *record, char *cell) {
  union {
    double real;
    int64_t whole;
    int8_t small;
  } value;
  memcpy(&value, record + column->member_offset, sizeof value);
  const double real = value.real;
  if (column->cell == KM_CELL_INT8) value.small = (int8_t)real;
  if (column->cell == KM_CELL_INT64 && column->member_cell == KM_CELL_FLOAT64)
    value.whole = (int64_t)real;
  const size_t size = km_cell_size(column->cell);
  const bool changed = memcmp(cell, &value, size) != 0;
  memcpy(cell, &value, size);
  return changed;
}

/* One read and one write for the span of `count` neighbouring columns. */
static km_status store_columns(const span *s, const km_raw_column *columns, size_t count,
                               const km_raw_file *file, km_error *err) {
  const size_t start = offset_of(columns, s->first);
  const size_t size = offset_of(&columns[count - 1], s->end) - start;
  char *bytes = km_allocate(size, 1, err);
  if (!bytes) return KM_ERR_MEMORY;
  km_status status = km_raw_read(file, start, bytes, size, err);
  bool changed = false;
  for (const km_raw_column *column = columns; column < columns + count; column++)
    for (const km_row_run *run = s->runs; run < s->runs + s->run_count; run++)
      for (size_t k = 0; k < run->count; k++)
        changed |= set_cell(column, (const char *)run->records + k * s->record_size,
                            bytes + (offset_of(column, run->first + k) - start));
  if (status == KM_OK && changed) status = km_raw_write(file, start, bytes, size, err);
  free(bytes);
  return status;
}

/* What lies between two columns may be another rank's array, unless the file is ours alone. */
static km_status store_span(const span *s, const km_column_set *set, const km_raw_file *file,
                            km_error *err) {
  km_status status = KM_OK;
  const km_raw_column *end = set->columns + set->count;
  for (const km_raw_column *first = set->columns, *next; first < end && status == KM_OK;
       first = next) {
    for (next = first + 1; next < end && file->exclusive; next++)
      if (offset_of(next, s->first) - offset_of(next - 1, s->end) > GAP_BYTES ||
          offset_of(next, s->end) - offset_of(first, s->first) > WRITE_BYTES)
        break;
    status = store_columns(s, first, (size_t)(next - first), file, err);
  }
  return status;
}

km_status km_row_batch_store(km_row_batch *batch, size_t record_size, const km_column_set *set,
                             const km_raw_file *file, km_error *err) {
  if (batch->count == 0) return KM_OK;
  qsort(batch->runs, batch->count, sizeof *batch->runs, by_row_then_age);
  km_status status = KM_OK;
  const km_row_run *end = batch->runs + batch->count;
  for (const km_row_run *run = batch->runs; run < end && status == KM_OK;) {
    span s = {run, 0, record_size, run->first, run->first};
    for (; run < end && run->first <= s.end + GAP_ROWS &&
           (run->first - s.first) * sizeof(double) < WRITE_BYTES;
         run++, s.run_count++)
      s.end = km_max(s.end, run->first + run->count);
    status = store_span(&s, set, file, err);
  }
  return status;
}
