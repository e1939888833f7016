/** Scattered rows of a table whose columns are stored apart, put into the file in few writes. A
 * write spans rows that lie near each other, and puts back what was between them, so the columns
 * must have no other writer. */
#ifndef KM_RESULTS_ROW_BATCH_H
#define KM_RESULTS_ROW_BATCH_H

#include "results/format/outputs.h"
#include "results/raw_file.h"

typedef struct {
  km_cell cell;        /**< In the file. */
  km_cell member_cell; /**< In a record: the same, or else float64. */
  size_t member_offset, file_offset;
} km_raw_column;

/** Starts zeroed. */
typedef struct {
  km_raw_column columns[KM_MOST_OUTPUTS]; /**< In the file's order. */
  size_t count;
} km_column_set;

void km_column_set_add(km_column_set *set, km_raw_column column);

/** Records for consecutive rows. */
typedef struct {
  size_t first, count, sequence;
  void *records;
} km_row_run;

/** Starts zeroed. */
typedef struct {
  km_row_run *runs;
  size_t count, capacity;
} km_row_batch;

/** Takes over `records`, also on failure. A run may replace an earlier one with the same rows. */
km_status km_row_batch_add(km_row_batch *batch, size_t first, size_t count, void *records,
                           km_error *err);

km_status km_row_batch_store(km_row_batch *batch, size_t record_size, const km_column_set *set,
                             const km_raw_file *file, km_error *err);

void km_row_batch_clear(km_row_batch *batch);

#endif
