/** A row batch collects scattered rows of a table that is stored column by column, and stores them
 *  in few writes. One write covers nearby rows and rewrites the bytes between them, so the columns
 *  must have no other writer. Tables and batches start zeroed. */
#ifndef KM_RESULTS_ROW_BATCH_H
#define KM_RESULTS_ROW_BATCH_H

#include "results/format/outputs.h"
#include "results/raw_file.h"

typedef struct {
  km_cell cell;        /**< The type in the file. */
  km_cell member_cell; /**< The type in a record, which is `cell` or float64. */
  size_t member_offset, file_offset;
  size_t row_offset; /**< The bytes that earlier columns of its table take in a row. */
} km_raw_column;

typedef struct {
  km_raw_column columns[KM_MOST_OUTPUTS]; /**< The columns are sorted by file offset. */
  size_t count;
} km_column_set;

/** The layout of a table. Its `marks`, which declare a row finished, are stored after `values`. */
typedef struct {
  km_column_set values, marks;
  size_t row_size;
  size_t record_size; /**< The size of the smallest record that holds every column's member. */
} km_raw_table;

void km_raw_table_add(km_raw_table *table, km_raw_column column, bool is_mark);

/** Converts `count` records to the file's types, column by column. The caller frees them. */
void *km_raw_table_cells(const km_raw_table *table, const void *records, size_t count,
                         size_t record_size, km_error *err);

/** The cells of `count` consecutive rows. `sequence` numbers the runs in order of arrival. */
typedef struct {
  size_t first, count, sequence;
  void *cells;
} km_row_run;

typedef struct {
  km_row_run *runs;
  size_t count, capacity;
} km_row_batch;

/** Takes ownership of `cells`, even on failure. If two runs have equal rows, the later one wins. */
km_status km_row_batch_add(km_row_batch *batch, size_t first, size_t count, void *cells,
                           km_error *err);

km_status km_row_batch_store(km_row_batch *batch, const km_raw_table *table,
                             const km_raw_file *file, km_error *err);

void km_row_batch_clear(km_row_batch *batch);

#endif
