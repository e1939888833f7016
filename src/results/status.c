#include "results/status.h"

#include "base/allocation.h"
#include "base/file_system.h"
#include "cue/search.h"
#include "results/format/provenance.h"
#include "results/lock.h"
#include "study/strategy.h"

#include <math.h>
#include <string.h>

/* Copies a name, and truncates it between UTF-8 characters if it does not fit. */
static void copy_name(char *to, size_t size, const char *name) {
  size_t length = km_min(strlen(name), size - 1);
  while (length > 0 && (name[length] & 0xC0) == 0x80) length--;
  memcpy(to, name, length);
  to[length] = '\0';
}

km_status km_results_status_read(const char *path, km_results_status *status, km_error *err) {
  km_refresh_name(path);
  /* The lock is probed first, so that a job which finishes meanwhile is not reported as stopped. */
  *status = (km_results_status){.running = km_lock_is_held(path)};
  km_reader reader;
  km_reader_open(&reader, path);
  if (reader.points) km_reader_find_study(&reader, NULL);
  km_reader_find_work(&reader);
  if (km_h5_ok(&reader.file)) {
    const km_reader_totals totals = km_points_count(&reader);
    copy_name(status->name, sizeof status->name, reader.header.name);
    status->tasks = totals.tasks;
    status->tasks_done = totals.tasks_done;
    status->trials = totals.trials;
    status->trials_done = totals.trials_done;
    status->shard = reader.header.shard;
    status->shard_count = reader.header.shard_count;
    for (size_t row = 0; row < reader.row_count; row++)
      if (!isnan(reader.rows[row].cells[KM_OUTPUT_SECONDS]))
        status->seconds += reader.rows[row].cells[KM_OUTPUT_SECONDS];
  }
  km_reader_close(&reader);
  return km_h5_status(&reader.file, err);
}

/* Returns the reader's failure, but KM_OK if the file is only missing, damaged or foreign. */
static km_status read_failure(const km_reader *reader, km_error *err) {
  return reader->file.status == KM_ERR_INPUT ? KM_OK : km_h5_status(&reader->file, err);
}

km_status km_results_has_study(const char *path, const km_study *study, bool *found,
                               km_error *err) {
  km_reader reader;
  km_reader_open(&reader, path);
  *found = km_h5_ok(&reader.file) && km_header_describes(&reader.header, study);
  km_reader_close(&reader);
  return read_failure(&reader, err);
}

km_status km_results_has_job(const char *path, const char *slurm_job, bool *found, km_error *err) {
  km_reader reader;
  km_provenance provenance = {0};
  km_reader_open(&reader, path);
  if (km_h5_ok(&reader.file)) km_provenance_read(&reader.file, &provenance);
  km_reader_close(&reader);
  *found = false;
  for (size_t k = 0; k < provenance.count && !*found; k++)
    *found = strncmp(provenance.entries[k].slurm_job, slurm_job,
                     sizeof provenance.entries[k].slurm_job) == 0;
  km_provenance_destroy(&provenance);
  return read_failure(&reader, err);
}

km_status km_results_read_column(const char *path, const char *name, size_t count, double *values,
                                 km_error *err) {
  km_reader reader;
  km_reader_open(&reader, path);
  km_dataset column =
      km_dataset_open(&reader.file, km_phrase_of("/tasks/%s", name).text, H5T_NATIVE_DOUBLE);
  km_dataset_read(&column, 0, count, values);
  km_dataset_close(&column);
  km_reader_close(&reader);
  return km_h5_status(&reader.file, err);
}

km_status km_results_read_points(const char *path, const km_study *study, km_point_state *states,
                                 size_t *count, km_error *err) {
  km_reader reader;
  km_reader_load(&reader, path, study);
  if (km_h5_ok(&reader.file) && reader.study != study) km_h5_reject(&reader.file, "study");
  km_points found = km_points_find(&reader);
  for (*count = 0; *count < found.count; ++*count)
    states[*count] = km_point_state_of(&reader, &found.points[*count]);
  km_points_destroy(&found);
  km_reader_close(&reader);
  return km_h5_status(&reader.file, err);
}

km_status km_results_name_tasks(const char *path, const km_study *study, km_variants *named,
                                km_error *err) {
  km_reader reader;
  km_reader_load(&reader, path, study);
  *named = km_points_name_tasks(&reader, study);
  km_reader_close(&reader);
  return km_h5_status(&reader.file, err);
}

km_status km_results_count_search_ends(const char *path, const km_selection *selection,
                                       km_search_ends *ends, km_error *err) {
  *ends = (km_search_ends){0};
  km_reader reader;
  km_reader_open(&reader, path);
  km_row_cache critical = km_row_cache_create(
      km_trial_column_open(&reader.file, &km_fixed_outputs[KM_OUTPUT_CRITICAL]));
  for (size_t row = 0, at = 0; row < selection->row_count && km_h5_ok(&reader.file); row++) {
    const km_task *task = km_selection_task(selection, row);
    for (size_t i = 0; i < km_task_trial_count(task); i++) {
      const double value = km_row_cache_real(&critical, at++);
      const int end = km_search_end(&task->search, &task->cue, value);
      ends->trials += !isnan(value);
      ends->at_bottom += end < 0;
      ends->at_top += end > 0;
    }
  }
  km_row_cache_destroy(&critical);
  km_reader_close(&reader);
  return km_h5_status(&reader.file, err);
}
