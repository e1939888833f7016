#include "results/resume/prepare.h"

#include "base/allocation.h"
#include "results/resume/match.h"
#include "results/resume/staging_file.h"

#include <stdlib.h>
#include <string.h>

double km_results_size(const km_selection *selection) { return km_staging_file_size(selection, 1); }

/* Returns the reader's status, and adds advice to the message if the file cannot be resumed. */
static km_status check_usable(const km_reader *reader, km_error *err) {
  const km_h5_file *file = &reader->file;
  if (file->status != KM_ERR_INPUT) return km_h5_status(file, err);
  return km_fail(err, KM_ERR_INPUT,
                 "%s. Write to another file with -o, or replace it with --overwrite",
                 file->error.message);
}

km_status km_results_defaults(const char *path, char **defaults, km_error *err) {
  *defaults = NULL;
  km_paths paths;
  const km_status status = km_paths_find(path, &paths, err);
  if (status != KM_OK || !paths.exists) return status;
  km_reader reader;
  km_reader_open(&reader, path);
  if (km_h5_ok(&reader.file)) {
    *defaults = reader.header.defaults;
    reader.header.defaults = NULL;
  }
  km_reader_close(&reader);
  return *defaults ? KM_OK : check_usable(&reader, err);
}

static bool holds_exactly(const km_reader *reader, const km_selection *selection) {
  const size_t rows = selection->row_count;
  return reader->study == selection->study && reader->header.shard == selection->shard &&
         reader->header.shard_count == selection->shard_count && reader->row_count == rows &&
         (rows == 0 || memcmp(reader->tasks, selection->tasks, rows * sizeof(size_t)) == 0);
}

static km_status record_run(const char *path, const km_provenance *provenance, km_error *err) {
  km_h5_file file;
  km_h5_open(&file, path, path, KM_H5_UPDATE);
  km_provenance_write_last(&file, provenance);
  km_h5_close(&file);
  return km_h5_status(&file, err);
}

static km_status create(const char *path, const km_selection *selection,
                        const km_provenance *provenance, bool may_replace, km_error *err) {
  km_staging_file staging;
  km_status status = km_staging_file_create(path, selection, provenance, &staging, err);
  if (status == KM_OK) status = km_staging_file_commit(&staging, may_replace, err);
  km_staging_file_destroy(&staging);
  return status;
}

static km_status grow(const char *path, km_reader *old, const km_selection *selection,
                      const km_provenance *provenance, km_prior_work *prior, km_error *err) {
  size_t *destination = km_allocate(old->row_count, sizeof *destination, err);
  if (!destination) return KM_ERR_MEMORY;
  km_staging_file staging = {0};
  km_status status = km_match_rows(old, selection, destination, err);
  if (status == KM_OK) status = km_staging_file_create(path, selection, provenance, &staging, err);
  if (status == KM_OK) status = km_staging_file_copy(&staging, old, destination, err);
  if (status == KM_OK) status = km_staging_file_commit(&staging, true, err);
  for (size_t row = 0; row < old->row_count && status == KM_OK; row++) {
    if (old->finished[row] == 0) continue;
    prior->done[destination[row]] = km_task_row_is_done(&staging.rows[destination[row]]);
    prior->finished_trials[destination[row]] = old->finished[row];
    const km_task *task = km_selection_task(selection, destination[row]);
    prior->has_regrouped |=
        (task->model || task->cue_source) && km_task_trial_count(task) != old->trial_count[row];
  }
  km_staging_file_destroy(&staging);
  free(destination);
  return status;
}

static bool has_work_of(const km_reader *old, const km_function *function) {
  for (size_t row = 0; row < old->row_count; row++)
    if (old->finished[row] > 0 && km_task_calls(km_reader_task(old, row), function)) return true;
  return false;
}

/* Code that has finished no trial may change freely, as it does while a user mends it. */
static km_status check_code(const km_reader *old, const km_study *study, bool is_accepted,
                            km_provenance *provenance, km_error *err) {
  for (const km_function *f = old->study->functions;
       (f = km_functions_changed(f, study->functions)); f = f->next) {
    if (!has_work_of(old, f)) continue;
    if (!is_accepted)
      return km_fail(err, KM_ERR_INPUT,
                     "the code of %s has changed since %s got results from it. If it still gives "
                     "the same, go on with --accept-changed-code. Otherwise write to another file "
                     "with -o, or start afresh with --overwrite",
                     f->name, old->file.name);
    km_function former = *f;
    former.replaced = provenance->entries[provenance->count - 1].started;
    if (!km_functions_add(&provenance->replaced_code, &former, &provenance->arena, err))
      return KM_ERR_MEMORY;
  }
  return KM_OK;
}

static km_status resume(const char *path, const km_selection *selection, const km_run_info *run,
                        km_provenance *provenance, km_prior_work *prior, km_error *err) {
  km_reader old;
  km_reader_load(&old, path, selection->study);
  const size_t spare_runs = km_h5_ok(&old.file) ? km_provenance_read(&old.file, provenance) : 0;
  km_status status = check_usable(&old, err);
  if (status == KM_OK)
    status = km_provenance_add_current(provenance, "run", run->ranks, run->kernel, err);
  if (status == KM_OK)
    status = check_code(&old, selection->study, run->accept_changed_code, provenance, err);
  if (status != KM_OK) goto done;

  const bool has_work = km_reader_count(&old).tasks_done < old.row_count;
  const bool lacks_room = spare_runs == 0 || (selection->study->functions && !old.fingerprints);
  if (!holds_exactly(&old, selection) || old.lacks_outputs || (has_work && lacks_room)) {
    status = grow(path, &old, selection, provenance, prior, err);
    goto done;
  }
  for (size_t row = 0; row < old.row_count; row++) {
    prior->done[row] = km_task_row_is_done(&old.rows[row]);
    prior->finished_trials[row] = old.finished[row];
  }
  km_reader_close(&old); /* HDF5 will not open one file in two modes. */
  if (has_work) status = record_run(path, provenance, err);
done:
  km_reader_close(&old);
  return status;
}

km_status km_results_prepare(const char *path, const km_selection *selection,
                             const km_run_info *run, km_prior_work *prior, km_error *err) {
  for (size_t row = 0; row < selection->row_count; row++) {
    prior->done[row] = false;
    prior->finished_trials[row] = 0;
  }
  km_paths paths;
  km_status status = km_paths_find(path, &paths, err);
  if (status != KM_OK) return status;

  km_provenance provenance = {0};
  if (paths.exists && !run->overwrite) {
    status = resume(path, selection, run, &provenance, prior, err);
  } else {
    status = km_provenance_add_current(&provenance, "run", run->ranks, run->kernel, err);
    if (status == KM_OK) status = create(path, selection, &provenance, run->overwrite, err);
  }
  km_provenance_destroy(&provenance);
  return status;
}
