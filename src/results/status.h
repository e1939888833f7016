/** Looks into a result file, also while a job writes it. Serial, and needs no MPI_Init.
 *  A file that is missing, damaged, newer or not ours is KM_ERR_INPUT. */
#ifndef KM_RESULTS_STATUS_H
#define KM_RESULTS_STATUS_H

#include "results/points.h"

#include <stdbool.h>

typedef struct {
  char name[256]; /**< The study's, cut short if need be. */
  /** A sampled study's totals include what its next round is known to add. */
  size_t tasks, tasks_done, trials, trials_done, shard, shard_count;
  double seconds; /**< Compute time so far, summed over the tasks. */
  bool running;   /**< A job holds the file's lock. */
} km_results_status;

km_status km_results_status_read(const char *path, km_results_status *status, km_error *err);

/** Tells whether the file was laid out for this very study, so that a run would have nothing to add
 *  to it but trials. A missing or damaged file was not. */
km_status km_results_has_study(const char *path, const km_study *study, bool *found, km_error *err);

/** Tells whether a run in this SLURM job has worked on the file. For a missing or damaged file the
 *  answer is no, but a failure to read it is no answer: the caller may be about to replace it. */
km_status km_results_has_job(const char *path, const char *slurm_job, bool *found, km_error *err);

/** The first `count` rows of a numeric column of /tasks, such as "R". */
km_status km_results_read_column(const char *path, const char *name, size_t count, double *values,
                                 km_error *err);

/** For a sampled study, which the file was laid out for: how each of its points stands. Those of
 *  other shards are left as they are. */
km_status km_results_read_points(const char *path, const km_study *study, km_point_state *states,
                                 km_error *err);

/** Raises `seeds`, for each point of a sampled study that has any, to cover the file's work on it.
 *  The file may be of another study. */
km_status km_results_read_task_counts(const char *path, const km_study *study, size_t *seeds,
                                      km_error *err);

/** Of the trials that have finished a search: all, and those at either end of their bracket. */
typedef struct {
  size_t trials, at_bottom, at_top;
} km_search_ends;

/** The file was laid out for `selection`, whose study has a search. */
km_status km_results_count_search_ends(const char *path, const km_selection *selection,
                                       km_search_ends *ends, km_error *err);

#endif
