#include "results/stored.h"

#include "base/memory.h"
#include "results/layout.h"
#include "results/paths.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

_Static_assert(sizeof(size_t) == sizeof(uint64_t), "index columns are read straight into size_t");

static size_t *read_index_column(km_stored *stored, const char *name) {
  km_dataset column = km_dataset_open(&stored->file, name, H5T_NATIVE_UINT64);
  if (!stored->tasks) stored->row_count = column.rows;
  km_dataset_expect(&column, stored->row_count, 0);
  size_t *values = km_h5_allocate(&stored->file, column.rows, sizeof *values);
  km_dataset_read(&column, 0, column.rows, values);
  km_dataset_close(&column);
  return values;
}

static void read_rows(km_stored *stored) {
  km_h5 *file = &stored->file;
  stored->tasks = read_index_column(stored, "/tasks/task");
  stored->trial_start = read_index_column(stored, "/tasks/trial_start");
  stored->trial_count = read_index_column(stored, "/tasks/trial_count");
  size_t trials = 0;
  for (size_t row = 0; row < stored->row_count && km_h5_ok(file); row++) {
    if (row > 0 && stored->tasks[row] <= stored->tasks[row - 1]) km_h5_reject(file, "/tasks/task");
    if (stored->trial_start[row] != trials) km_h5_reject(file, "/tasks/trial_start");
    trials = km_plus(trials, stored->trial_count[row]);
  }
  km_dataset rho = km_array_open(file, KM_ARRAY_RHO, 0);
  km_dataset_expect(&rho, trials, 0);
  km_dataset_close(&rho);
}

void km_stored_open(km_stored *stored, const char *path) {
  *stored = (km_stored){0};
  km_h5 *file = &stored->file;
  km_paths paths;
  file->status = km_paths_find(path, &paths, &file->error);
  if (km_h5_ok(file) && access(path, R_OK) != 0)
    km_h5_fail(file, KM_ERR_INPUT, "cannot read %s: %s", path, strerror(errno));
  if (!km_h5_ok(file)) return;
  km_h5_open(file, path, path, KM_H5_READ);
  stored->header = km_header_read(file);
  read_rows(stored);
}

void km_stored_close(km_stored *stored) {
  km_window_destroy(&stored->rho);
  km_h5_close(&stored->file);
  km_header_destroy(&stored->header);
  km_study_destroy(stored->parsed);
  free(stored->tasks);
  free(stored->trial_start);
  free(stored->trial_count);
  free(stored->outcomes);
  free(stored->finished);
  *stored = (km_stored){.file = stored->file};
}

void km_stored_find_study(km_stored *stored, const km_study *likely) {
  km_h5 *file = &stored->file;
  if (!km_h5_ok(file)) return;
  if (likely && km_header_describes(&stored->header, likely))
    stored->study = likely;
  else
    stored->study = stored->parsed = km_header_parse(file, &stored->header);

  for (size_t row = 0; row < stored->row_count && km_h5_ok(file); row++) {
    if (stored->tasks[row] >= stored->study->task_count)
      km_h5_reject(file, "/tasks/task");
    else if (stored->trial_count[row] != km_task_trial_count(km_stored_task(stored, row)))
      km_h5_reject(file, "/tasks/trial_count");
  }
  if (km_h5_ok(file))
    km_layout_verify(file, &(km_selection){.study = stored->study,
                                           .tasks = stored->tasks,
                                           .row_count = stored->row_count});
}

void km_stored_find_work(km_stored *stored) {
  km_h5 *file = &stored->file;
  stored->outcomes = km_h5_allocate(file, stored->row_count, sizeof *stored->outcomes);
  stored->finished = km_h5_allocate(file, stored->row_count, sizeof *stored->finished);
  if (!km_h5_ok(file)) return;

  km_table table;
  km_table_open(file, &table);
  km_dataset_expect(&table.columns[0], stored->row_count, 0);
  km_table_read(&table, 0, stored->row_count, stored->outcomes);
  km_table_close(&table);

  stored->rho = km_window_create(km_array_open(file, KM_ARRAY_RHO, 0));
  for (size_t row = 0; row < stored->row_count && km_h5_ok(file); row++) {
    for (size_t i = 0; i < stored->trial_count[row]; i++)
      stored->finished[row] += !isnan(km_window_real(&stored->rho, stored->trial_start[row] + i));
    km_outcome *outcome = &stored->outcomes[row];
    if (stored->finished[row] < stored->trial_count[row] || isnan(outcome->R)) outcome->done = 0;
  }
}

km_stored_totals km_stored_count(const km_stored *stored) {
  km_stored_totals totals = {0};
  for (size_t row = 0; row < stored->row_count; row++) {
    totals.tasks_done += stored->outcomes[row].done != 0;
    totals.trials += stored->trial_count[row];
    totals.trials_done += stored->finished[row];
  }
  return totals;
}
