/** /tasks: one dataset a column, one row a task. Failures go to the file. */
#ifndef KM_RESULTS_FORMAT_TASK_TABLE_H
#define KM_RESULTS_FORMAT_TASK_TABLE_H

#include "results/format/outputs.h"

void km_task_table_create(km_h5_file *file, const km_selection *selection);

/** Roughly the bytes that a row takes. */
double km_task_table_row_size(const km_study *study);

/** The open columns of the output table. One that the file lacks stays closed. */
typedef struct {
  km_outputs outputs;
  km_dataset columns[KM_MOST_OUTPUTS];
} km_task_table;

/** Opens the columns of the fixed outputs and of the measures, which may be NULL. */
void km_task_table_open(km_h5_file *file, const km_measure_set *measures, km_task_table *table);

/** Accepts all 0. */
void km_task_table_close(km_task_table *table);

/** `done` is written last and read first, so whoever sees it set sees the whole row. A column
 *  that is absent is not written, and reads as pending. */
void km_task_table_write(const km_task_table *table, size_t first, size_t count,
                         const km_task_row *rows);
void km_task_table_read(const km_task_table *table, size_t first, size_t count, km_task_row *rows);

#endif
