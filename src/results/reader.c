#include "results/reader.h"

#include "base/allocation.h"
#include "base/file_system.h"
#include "results/format/arrays.h"
#include "results/paths.h"
#include "study/strategy.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

_Static_assert(sizeof(size_t) == sizeof(uint64_t), "index columns are read straight into size_t");

static size_t *read_index_column(km_reader *reader, const char *name) {
  km_dataset column = km_dataset_open(&reader->file, name, H5T_NATIVE_UINT64);
  if (!reader->tasks) reader->row_count = column.rows;
  km_dataset_expect(&column, reader->row_count, 0);
  size_t *values = km_h5_allocate(&reader->file, column.rows, sizeof *values);
  km_dataset_read(&column, 0, column.rows, values);
  km_dataset_close(&column);
  return values;
}

static void check_trial_columns(km_reader *reader, const km_measure_set *measures) {
  km_table table;
  km_trial_table_open(&reader->file, measures, &table);
  km_dataset_expect(&table.columns[KM_OUTPUT_R], reader->trial_total, 0);
  for (size_t k = 0; k < KM_OUTPUT_CRITICAL; k++)
    reader->lacks_outputs |= km_fixed_outputs[k].trial_label && !table.columns[k].file;
  km_table_close(&table);
}

static void read_rows(km_reader *reader) {
  km_h5_file *file = &reader->file;
  reader->tasks = read_index_column(reader, "/tasks/task");
  reader->trial_start = read_index_column(reader, "/tasks/trial_start");
  reader->trial_count = read_index_column(reader, "/tasks/trial_count");
  if (km_dataset_exists(file, "/tasks/point"))
    reader->points = read_index_column(reader, "/tasks/point");
  for (size_t row = 0; row < reader->row_count && km_h5_ok(file); row++) {
    if (row > 0 && reader->tasks[row] <= reader->tasks[row - 1]) km_h5_reject(file, "/tasks/task");
    if (reader->trial_start[row] != reader->trial_total) km_h5_reject(file, "/tasks/trial_start");
    reader->trial_total = km_plus(reader->trial_total, reader->trial_count[row]);
  }
  check_trial_columns(reader, NULL);
}

void km_reader_open(km_reader *reader, const char *path) {
  *reader = (km_reader){0};
  km_h5_file *file = &reader->file;
  km_paths paths;
  file->status = km_paths_find(path, &paths, &file->error);
  if (km_h5_ok(file) && access(path, R_OK) != 0)
    km_h5_fail(file, km_errno_status(errno, KM_ERR_INPUT), "cannot read %s: %s", path,
               strerror(errno));
  if (!km_h5_ok(file)) return;
  km_h5_open(file, path, path, KM_H5_READ);
  reader->header = km_header_read(file);
  read_rows(reader);
}

void km_reader_close(km_reader *reader) {
  km_row_cache_destroy(&reader->rho);
  km_h5_close(&reader->file);
  km_header_destroy(&reader->header);
  km_study_destroy(reader->parsed);
  free(reader->tasks);
  free(reader->points);
  free(reader->trial_start);
  free(reader->trial_count);
  free(reader->rows);
  free(reader->finished);
  free(reader->fingerprints);
  *reader = (km_reader){.file = reader->file};
}

/* A study's text does not say which tasks its rounds have named, but the file's rows do. */
static km_variants read_variants(km_reader *reader, const km_study *study) {
  km_h5_file *file = &reader->file;
  const bool has_steps = km_study_bisects(study, NULL);
  size_t *seeds = read_index_column(reader, "/tasks/seed");
  size_t *steps = has_steps ? read_index_column(reader, "/tasks/step") : NULL;
  size_t *probes = has_steps ? read_index_column(reader, "/tasks/probe") : NULL;
  km_variants found = {0};
  for (size_t row = 0; row < reader->row_count && km_h5_ok(file); row++) {
    const size_t point = km_min(reader->points[row], study->point_count - 1);
    const km_variant variant = {reader->points[row],
                                seeds[row] - (size_t)study->points[point].recipe.seed,
                                steps ? steps[row] : 0, probes ? (int64_t)probes[row] : 0};
    file->status = km_variants_add(&found, variant, &file->error);
  }
  free(seeds);
  free(steps);
  free(probes);
  return found;
}

static bool has_tasks_of(km_reader *reader, const km_study *study) {
  if (!reader->points || !study->has_rounds) return !reader->points && !study->has_rounds;
  const km_variants found = read_variants(reader, study);
  const bool is_same = found.count == study->variants.count &&
                       (found.count == 0 || memcmp(found.items, study->variants.items,
                                                   found.count * sizeof *found.items) == 0);
  free(found.items);
  return is_same;
}

static void take_tasks(km_reader *reader, km_study *study) {
  km_h5_file *file = &reader->file;
  km_error cause;
  const km_status status =
      reader->points ? km_study_set_tasks(study, read_variants(reader, study), &cause) : KM_OK;
  if (status == KM_ERR_MEMORY) km_h5_fail(file, status, "%s", cause.message);
  if (km_h5_ok(file) && (status != KM_OK || !has_tasks_of(reader, study)))
    km_h5_reject(file, "/tasks/point");
}

void km_reader_find_study(km_reader *reader, const km_study *likely) {
  km_h5_file *file = &reader->file;
  if (!km_h5_ok(file)) return;
  if (likely && km_header_describes(&reader->header, likely) && has_tasks_of(reader, likely))
    reader->study = likely;
  else
    reader->study = reader->parsed = km_header_parse(file, &reader->header);
  if (reader->parsed) take_tasks(reader, reader->parsed);
  if (!reader->study) return;
  check_trial_columns(reader, &reader->study->measures);
  for (size_t row = 0; row < reader->row_count && km_h5_ok(file); row++) {
    if (reader->tasks[row] >= reader->study->task_count)
      km_h5_reject(file, "/tasks/task");
    else if (reader->trial_count[row] != km_task_trial_count(km_reader_task(reader, row)))
      km_h5_reject(file, "/tasks/trial_count");
  }
  if (km_h5_ok(file))
    km_arrays_verify(file, &(km_selection){.study = reader->study,
                                           .tasks = reader->tasks,
                                           .row_count = reader->row_count});
}

void km_reader_find_work(km_reader *reader) {
  km_h5_file *file = &reader->file;
  reader->rows = km_h5_allocate(file, reader->row_count, sizeof *reader->rows);
  reader->finished = km_h5_allocate(file, reader->row_count, sizeof *reader->finished);
  if (!km_h5_ok(file)) return;

  km_table table;
  km_task_table_open(file, reader->study ? &reader->study->measures : NULL, &table);
  km_dataset_expect(&table.columns[0], reader->row_count, 0);
  km_task_table_read(&table, reader->row_count, reader->rows);
  for (size_t k = 0; reader->study && k < table.outputs.count; k++)
    reader->lacks_outputs |= table.outputs.rows[k].name && !table.columns[k].file &&
                             km_output_applies(&table.outputs.rows[k], reader->study);
  km_table_close(&table);

  reader->rho = km_row_cache_create(km_trial_column_open(file, &km_fixed_outputs[KM_OUTPUT_R]));
  for (size_t row = 0; row < reader->row_count && km_h5_ok(file); row++) {
    for (size_t i = 0; i < reader->trial_count[row]; i++)
      reader->finished[row] +=
          !isnan(km_row_cache_real(&reader->rho, reader->trial_start[row] + i));
    double *cells = reader->rows[row].cells;
    if (reader->finished[row] < reader->trial_count[row] || isnan(cells[KM_OUTPUT_R]))
      cells[KM_OUTPUT_DONE] = 0;
  }
  /* A job writes a fingerprint before its network's trials, so it is read after them. */
  if (reader->study) reader->fingerprints = km_fingerprints_read(file, reader->study);
}

void km_reader_load(km_reader *reader, const char *path, const km_study *likely) {
  km_reader_open(reader, path);
  km_reader_find_study(reader, likely);
  km_reader_find_work(reader);
}

km_reader_totals km_reader_count(const km_reader *reader) {
  km_reader_totals totals = {.tasks = reader->row_count};
  for (size_t row = 0; row < reader->row_count; row++) {
    totals.tasks_done += km_task_row_is_done(&reader->rows[row]);
    totals.trials += reader->trial_count[row];
    totals.trials_done += reader->finished[row];
  }
  return totals;
}
