#include "results/prepare.h"

#include "base/memory.h"
#include "results/copy.h"
#include "results/match.h"

#include <stdlib.h>
#include <string.h>

double km_results_size(const km_selection *selection) { return km_draft_size(selection, 1); }

/* The status of a file that a run was asked to go on with. */
static km_status check_usable(const km_stored *stored, km_error *err) {
  const km_h5 *file = &stored->file;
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
  km_stored stored;
  km_stored_open(&stored, path);
  if (km_h5_ok(&stored.file)) {
    *defaults = stored.header.defaults;
    stored.header.defaults = NULL;
  }
  km_stored_close(&stored);
  return *defaults ? KM_OK : check_usable(&stored, err);
}

static bool holds_exactly(const km_stored *stored, const km_selection *selection) {
  const size_t rows = selection->row_count;
  return stored->study == selection->study && stored->header.shard == selection->shard &&
         stored->header.shard_count == selection->shard_count && stored->row_count == rows &&
         (rows == 0 || memcmp(stored->tasks, selection->tasks, rows * sizeof(size_t)) == 0);
}

static km_status record_run(const char *path, const km_runs *runs, km_error *err) {
  km_h5 file;
  km_h5_open(&file, path, path, KM_H5_UPDATE);
  km_runs_write_last(&file, runs);
  km_h5_close(&file);
  return km_h5_status(&file, err);
}

static km_status create(const char *path, const km_selection *selection, const km_runs *runs,
                        km_error *err) {
  km_draft *draft;
  km_status status = km_draft_create(path, selection, runs, &draft, err);
  if (status == KM_OK) status = km_draft_commit(draft, err);
  km_draft_destroy(draft);
  return status;
}

static km_status grow(const char *path, km_stored *old, const km_selection *selection,
                      const km_runs *runs, km_prior_work *prior, km_error *err) {
  size_t *destination = km_allocate(old->row_count, sizeof *destination, err);
  if (!destination) return KM_ERR_MEMORY;
  km_draft *draft = NULL;
  km_status status = km_match_rows(old, selection, destination, err);
  if (status == KM_OK) status = km_draft_create(path, selection, runs, &draft, err);
  if (status == KM_OK) status = km_copy_work(draft, old, destination, err);
  if (status == KM_OK) status = km_draft_commit(draft, err);
  for (size_t row = 0; row < old->row_count && status == KM_OK; row++) {
    if (old->finished[row] == 0) continue;
    prior->done[destination[row]] = draft->outcomes[destination[row]].done;
    prior->finished_trials[destination[row]] = old->finished[row];
  }
  km_draft_destroy(draft);
  free(destination);
  return status;
}

static km_status go_on(const char *path, const km_selection *selection, const km_run_info *run,
                       km_runs *runs, km_prior_work *prior, km_error *err) {
  km_stored old;
  km_stored_open(&old, path);
  km_stored_find_study(&old, selection->study);
  km_stored_find_work(&old);
  const size_t spare_runs = km_h5_ok(&old.file) ? km_runs_read(&old.file, runs) : 0;
  km_status status = check_usable(&old, err);
  if (status == KM_OK) status = km_runs_add_current(runs, "run", run->ranks, run->kernel, err);
  if (status != KM_OK) goto done;

  const bool has_work = km_stored_count(&old).tasks_done < old.row_count;
  if (!holds_exactly(&old, selection) || (has_work && spare_runs == 0)) {
    status = grow(path, &old, selection, runs, prior, err);
    goto done;
  }
  for (size_t row = 0; row < old.row_count; row++) {
    prior->done[row] = old.outcomes[row].done;
    prior->finished_trials[row] = old.finished[row];
  }
  km_stored_close(&old); /* HDF5 will not open one file in two modes. */
  if (has_work) status = record_run(path, runs, err);
done:
  km_stored_close(&old);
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

  km_runs runs = {0};
  if (paths.exists && !run->overwrite) {
    status = go_on(path, selection, run, &runs, prior, err);
  } else {
    status = km_runs_add_current(&runs, "run", run->ranks, run->kernel, err);
    if (status == KM_OK) status = create(path, selection, &runs, err);
  }
  free(runs.entries);
  return status;
}
