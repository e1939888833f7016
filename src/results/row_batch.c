#include "results/row_batch.h"

#include "base/allocation.h"

#include <stdlib.h>
#include <string.h>

/* Rewriting a gap of this size costs a parallel file system less than a second request. */
enum { GAP_BYTES = 512 << 10, GAP_ROWS = GAP_BYTES / sizeof(double), WRITE_BYTES = 8 << 20 };

void km_raw_table_add(km_raw_table *table, km_raw_column column, bool is_mark) {
  km_column_set *set = is_mark ? &table->marks : &table->values;
  column.row_offset = table->row_size;
  table->row_size += km_cell_size(column.cell);
  table->record_size = km_max(table->record_size, column.member_offset + sizeof(double));
  size_t at = set->count++;
  for (; at > 0 && set->columns[at - 1].file_offset > column.file_offset; at--)
    set->columns[at] = set->columns[at - 1];
  set->columns[at] = column;
}

static void gather_column(const km_raw_column *column, const char *records, size_t count,
                          size_t record_size, char *cells) {
  const char *member = records + column->member_offset;
  cells += column->row_offset * count;
  if (column->cell == column->member_cell) {
    for (size_t k = 0; k < count; k++)
      memcpy(cells + k * sizeof(double), member + k * record_size, sizeof(double));
    return;
  }
  for (size_t k = 0; k < count; k++) {
    double value;
    memcpy(&value, member + k * record_size, sizeof value);
    if (column->cell == KM_CELL_INT8)
      cells[k] = (char)(int8_t)value;
    else
      memcpy(cells + k * sizeof(int64_t), &(int64_t){(int64_t)value}, sizeof(int64_t));
  }
}

void *km_raw_table_cells(const km_raw_table *table, const void *records, size_t count,
                         size_t record_size, km_error *err) {
  char *cells = km_allocate_scratch(count, table->row_size, err);
  const km_column_set *const sets[] = {&table->values, &table->marks};
  for (size_t k = 0; cells && k < KM_COUNT(sets); k++)
    for (size_t j = 0; j < sets[k]->count; j++)
      gather_column(&sets[k]->columns[j], records, count, record_size, cells);
  return cells;
}

km_status km_row_batch_add(km_row_batch *batch, size_t first, size_t count, void *cells,
                           km_error *err) {
  const km_status status =
      km_reserve(&batch->runs, &batch->capacity, batch->count + 1, sizeof *batch->runs, err);
  if (status != KM_OK) {
    free(cells);
    return status;
  }
  batch->runs[batch->count] = (km_row_run){first, count, batch->count, cells};
  batch->count++;
  return KM_OK;
}

void km_row_batch_clear(km_row_batch *batch) {
  for (size_t k = 0; k < batch->count; k++) free(batch->runs[k].cells);
  free(batch->runs);
  *batch = (km_row_batch){0};
}

static int by_row_then_age(const void *a, const void *b) {
  const km_row_run *x = a, *y = b;
  if (x->first != y->first) return x->first < y->first ? -1 : 1;
  return (x->sequence > y->sequence) - (x->sequence < y->sequence);
}

/* Runs that are written together. They lie in the rows from `first` up to, but excluding, `end`. */
typedef struct {
  const km_row_run *runs;
  size_t run_count, first, end;
} span;

static size_t offset_of(const km_raw_column *column, size_t row) {
  return column->file_offset + row * km_cell_size(column->cell);
}

/* Copies a run's part of one column into `cells`, and tells whether that changed any byte. */
static bool set_cells(const km_raw_column *column, const km_row_run *run, char *cells) {
  const char *fresh = (const char *)run->cells + column->row_offset * run->count;
  const size_t size = run->count * km_cell_size(column->cell);
  const bool changed = memcmp(cells, fresh, size) != 0;
  memcpy(cells, fresh, size);
  return changed;
}

/* Updates the span's rows of `count` neighbouring columns with one read and at most one write. */
static km_status store_columns(const span *s, const km_raw_column *columns, size_t count,
                               const km_raw_file *file, km_error *err) {
  const size_t start = offset_of(columns, s->first);
  const size_t size = offset_of(&columns[count - 1], s->end) - start;
  char *bytes = km_allocate_scratch(size, 1, err);
  if (!bytes) return KM_ERR_MEMORY;
  km_status status = km_raw_read(file, start, bytes, size, err);
  bool changed = false;
  for (const km_raw_column *column = columns; column < columns + count && status == KM_OK; column++)
    for (const km_row_run *run = s->runs; run < s->runs + s->run_count; run++)
      changed |= set_cells(column, run, bytes + (offset_of(column, run->first) - start));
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

static km_status store_set(const km_row_batch *batch, const km_column_set *set,
                           const km_raw_file *file, km_error *err) {
  km_status status = KM_OK;
  const km_row_run *end = batch->runs + batch->count;
  for (const km_row_run *run = batch->runs; run < end && status == KM_OK;) {
    span s = {run, 0, run->first, run->first};
    for (; run < end && run->first <= s.end + GAP_ROWS &&
           (run->first - s.first) * sizeof(double) < WRITE_BYTES;
         run++, s.run_count++)
      s.end = km_max(s.end, run->first + run->count);
    status = store_span(&s, set, file, err);
  }
  return status;
}

km_status km_row_batch_store(km_row_batch *batch, const km_raw_table *table,
                             const km_raw_file *file, km_error *err) {
  if (batch->count == 0) return KM_OK;
  qsort(batch->runs, batch->count, sizeof *batch->runs, by_row_then_age);
  km_status status = store_set(batch, &table->values, file, err);
  if (status == KM_OK) status = km_raw_order_writes(file, err);
  return status == KM_OK ? store_set(batch, &table->marks, file, err) : status;
}
