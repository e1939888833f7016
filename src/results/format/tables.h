/** The groups /tasks and /trials are tables, with one dataset for each column and one row for each
 *  task or trial. Failures are recorded in the km_h5_file. */
#ifndef KM_RESULTS_FORMAT_TABLES_H
#define KM_RESULTS_FORMAT_TABLES_H

#include "results/format/outputs.h"
#include "results/hdf5/dataset.h"

/** Creates both tables, with the tasks' settings filled in and every result marked as pending. */
void km_tables_create(km_h5_file *file, const km_selection *selection);

/** Returns roughly the bytes that both tables take. */
double km_tables_size(const km_selection *selection);

/** The open result columns of one table. Column k stores output k. It stays closed (all 0) if the
 *  file lacks it, and then it is never written and reads as pending. */
typedef struct {
  km_outputs outputs;
  km_dataset columns[KM_MOST_OUTPUTS];
} km_table;

/** These open the columns of the fixed outputs and of `measures`, which may be NULL. */
void km_task_table_open(km_h5_file *file, const km_measure_set *measures, km_table *table);
void km_trial_table_open(km_h5_file *file, const km_measure_set *measures, km_table *table);
void km_table_close(km_table *table);

/** Opens one output's column of /trials. Returns a closed dataset if there is no such column. */
km_dataset km_trial_column_open(km_h5_file *file, const km_output *output);

/** These write and read the first `count` rows of /tasks. `done` is written last and read first, so
 *  a reader that finds it set has the whole row. */
void km_task_table_write(const km_table *table, size_t count, const km_task_row *rows);
void km_task_table_read(const km_table *table, size_t count, km_task_row *rows);

/** Reads rows of /trials. A trial whose rho is NaN reads as pending in every column, whatever a
 *  killed job has left in the others. */
void km_trial_table_read(const km_table *table, size_t first, size_t count,
                         km_trial_result *trials);

#endif
