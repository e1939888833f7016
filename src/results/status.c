#include "results/reader.h"

#include "base/memory.h"
#include "results/lock.h"
#include "results/runs.h"
#include "results/stored.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Cuts between UTF-8 characters. */
static void copy_name(char *to, size_t size, const char *name) {
  size_t length = km_min(strlen(name), size - 1);
  while (length > 0 && (name[length] & 0xC0) == 0x80) length--;
  memcpy(to, name, length);
  to[length] = '\0';
}

km_status km_results_status_read(const char *path, km_results_status *status, km_error *err) {
  /* Asked first, so that a job which ends meanwhile is never taken for one that gave up. */
  *status = (km_results_status){.running = km_lock_is_held(path)};
  km_stored stored;
  km_stored_open(&stored, path);
  km_stored_find_work(&stored);
  if (km_h5_ok(&stored.file)) {
    const km_stored_totals totals = km_stored_count(&stored);
    copy_name(status->name, sizeof status->name, stored.header.name);
    status->tasks = stored.row_count;
    status->tasks_done = totals.tasks_done;
    status->trials = totals.trials;
    status->trials_done = totals.trials_done;
    status->shard = stored.header.shard;
    status->shard_count = stored.header.shard_count;
    for (size_t row = 0; row < stored.row_count; row++)
      if (!isnan(stored.outcomes[row].seconds)) status->seconds += stored.outcomes[row].seconds;
  }
  km_stored_close(&stored);
  return km_h5_status(&stored.file, err);
}

bool km_results_has_study(const char *path, const km_study *study) {
  km_stored stored;
  km_stored_open(&stored, path);
  const bool found = km_h5_ok(&stored.file) && km_header_describes(&stored.header, study);
  km_stored_close(&stored);
  return found;
}

bool km_results_has_job(const char *path, const char *slurm_job) {
  km_stored stored;
  km_runs runs = {0};
  km_stored_open(&stored, path);
  if (km_h5_ok(&stored.file)) km_runs_read(&stored.file, &runs);
  km_stored_close(&stored);
  bool found = false;
  for (size_t k = 0; k < runs.count && !found; k++)
    found = strncmp(runs.entries[k].slurm_job, slurm_job, sizeof runs.entries[k].slurm_job) == 0;
  free(runs.entries);
  return found;
}

km_status km_results_read_means(const char *path, size_t count, double *means, km_error *err) {
  km_stored stored;
  km_stored_open(&stored, path);
  km_dataset column = km_dataset_open(&stored.file, "/tasks/R", H5T_NATIVE_DOUBLE);
  km_dataset_read(&column, 0, count, means);
  km_dataset_close(&column);
  km_stored_close(&stored);
  return km_h5_status(&stored.file, err);
}
