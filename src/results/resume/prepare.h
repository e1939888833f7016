/** These functions make a result file ready for a run. They are serial, and rank 0 calls them. */
#ifndef KM_RESULTS_RESUME_PREPARE_H
#define KM_RESULTS_RESUME_PREPARE_H

#include "results/records.h"

/** Reads the `defaults` that a file stores with its study, for the caller to free. They are NULL if
 *  there is no file. A foreign, damaged or newer file is KM_ERR_INPUT. */
km_status km_results_defaults(const char *path, char **defaults, km_error *err);

typedef struct {
  int ranks;
  const char *kernel; /**< The kernel that `auto` selects on rank 0. */
  bool overwrite, accept_changed_code;
} km_run_info;

/** The work that the file already has, for each row. The caller allocates both arrays. */
typedef struct {
  bool *done;
  size_t *finished_trials;
  bool has_regrouped; /**< A task with finished batches of a model or a cue source has grown. */
} km_prior_work;

/** Ensures that `path` is a complete file for `selection`, with its space reserved. It creates a
 *  file, keeps the existing one, or replaces it by one that has its finished trials. A change that
 *  would lose work is KM_ERR_INPUT. After a failure or a kill, the old file is as it was. */
km_status km_results_prepare(const char *path, const km_selection *selection,
                             const km_run_info *run, km_prior_work *prior, km_error *err);

/** Returns an upper estimate of the bytes that the file will take. */
double km_results_size(const km_selection *selection);

#endif
