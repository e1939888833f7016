/** /trials: one dataset for each member of km_trial_result, with a row for every trial of the file.
 *  Failures go to the file. */
#ifndef KM_RESULTS_FORMAT_TRIAL_TABLE_H
#define KM_RESULTS_FORMAT_TRIAL_TABLE_H

#include "results/format/outputs.h"

void km_trial_table_create(km_h5_file *file, const km_study *study, size_t trial_count);

/** Bytes that a row takes. */
double km_trial_table_row_size(const km_study *study);

/** Opens an output's column. It stays closed if the output has none, or if the file lacks it. */
km_dataset km_trial_column_open(km_h5_file *file, const km_output *output);

/** The open columns, by row of the output table. */
typedef struct {
  km_outputs outputs;
  km_dataset columns[KM_MOST_OUTPUTS];
} km_trial_table;

/** Opens the columns of the fixed outputs and of the measures, which may be NULL. */
void km_trial_table_open(km_h5_file *file, const km_measure_set *measures, km_trial_table *table);

/** Accepts all 0. */
void km_trial_table_close(km_trial_table *table);

/** A trial without its rho reads as pending, whatever a kill has left in the other columns. */
void km_trial_table_read(const km_trial_table *table, size_t first, size_t count,
                         km_trial_result *trials);

#endif
