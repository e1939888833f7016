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
  size_t row_offset; /**< The bytes that earlier columns of its table take in a row. */
} km_raw_column;

typedef struct {
  km_raw_column columns[KM_MOST_OUTPUTS]; /**< In the file's order. */
  size_t count;
} km_column_set;

/** Starts zeroed. Its values are stored first, and then the column that marks a row as finished. */
typedef struct {
  km_column_set values, marks;
  size_t row_size;
  size_t record_size; /**< The least that holds all its members. */
} km_raw_table;

void km_raw_table_add(km_raw_table *table, km_raw_column column, bool is_mark);

/** Turns records into the table's cells, a column at a time. The caller frees them. */
void *km_raw_table_cells(const km_raw_table *table, const void *records, size_t count,
                         size_t record_size, km_error *err);

/** Cells for consecutive rows. */
typedef struct {
  size_t first, count, sequence;
  void *cells;
} km_row_run;

/** Starts zeroed. */
typedef struct {
  km_row_run *runs;
  size_t count, capacity;
} km_row_batch;

/** Takes over `cells`, also on failure. A run may replace an earlier one with the same rows. */
km_status km_row_batch_add(km_row_batch *batch, size_t first, size_t count, void *cells,
                           km_error *err);

km_status km_row_batch_store(km_row_batch *batch, const km_raw_table *table,
                             const km_raw_file *file, km_error *err);

void km_row_batch_clear(km_row_batch *batch);

#endif
