/** Makes a result file ready for a run. All of it is local and serial, for rank 0. */
#ifndef KM_RESULTS_RESUME_PREPARE_H
#define KM_RESULTS_RESUME_PREPARE_H

#include "results/records.h"

/** The `defaults` of the study in an existing file, which the caller frees; NULL if there is no
 *  file. KM_ERR_INPUT if the file is not ours, is damaged or has a newer format. */
km_status km_results_defaults(const char *path, char **defaults, km_error *err);

typedef struct {
  int ranks;
  const char *kernel; /**< The one that `auto` takes on rank 0. */
  bool overwrite, accept_changed_code;
} km_run_info;

/** What is already in the file, for each row. The caller allocates both arrays. */
typedef struct {
  bool *done;
  size_t *finished_trials;
} km_prior_work;

/** Leaves at `path` a whole file for `selection`, with its space reserved: a new one, the one
 *  that was there, or a grown one that keeps the old one's finished trials. A changed study is
 *  KM_ERR_INPUT with the key named. After a failure or a kill, the old file is as it was. */
km_status km_results_prepare(const char *path, const km_selection *selection,
                             const km_run_info *run, km_prior_work *prior, km_error *err);

/** Bytes that the file will take. */
double km_results_size(const km_selection *selection);

#endif
