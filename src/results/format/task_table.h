/** /tasks: one dataset a column, one row a task. Failures go to the file. */
#ifndef KM_RESULTS_FORMAT_TASK_TABLE_H
#define KM_RESULTS_FORMAT_TASK_TABLE_H

#include "results/hdf5/file.h"
#include "results/records.h"

/** The cells of a row that are filled in when its task finishes. Until `done`, only `seconds`
 *  means anything. */
typedef struct {
  double R, R_sem, retrieved, evaluations, seconds, residual;
  int64_t rank, sweeps;
  int8_t converged, builder, kernel, done;
} km_outcome;

enum { KM_OUTCOME_COLUMNS = 12 };

/** What a new file holds in every row. */
extern const km_outcome km_outcome_pending;

void km_task_table_create(km_h5_file *file, const km_selection *selection);

/** Roughly the bytes that a row takes. */
double km_task_table_row_size(const km_study *study);

/** The open columns of km_outcome. */
typedef struct {
  km_dataset columns[KM_OUTCOME_COLUMNS];
} km_task_table;

void km_task_table_open(km_h5_file *file, km_task_table *table);

/** Accepts all 0. */
void km_task_table_close(km_task_table *table);

/** `done` is written last and read first, so whoever sees it set sees the whole row. */
void km_task_table_write(const km_task_table *table, size_t first, size_t count,
                         const km_outcome *rows);
void km_task_table_read(const km_task_table *table, size_t first, size_t count, km_outcome *rows);

#endif
