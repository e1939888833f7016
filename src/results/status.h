/** These functions inspect a result file, even while a job writes it, and need no MPI_Init. Unless
 *  stated otherwise, a file that is missing, damaged, newer or foreign is KM_ERR_INPUT. */
#ifndef KM_RESULTS_STATUS_H
#define KM_RESULTS_STATUS_H

#include "results/points.h"

typedef struct {
  char name[256]; /**< The study's name, truncated if it is too long. */
  /** A sampled study's totals include what its next round is known to add. */
  size_t tasks, tasks_done, trials, trials_done, shard, shard_count;
  double seconds; /**< Compute time so far, summed over the tasks. */
  bool running;   /**< A job holds the file's lock. */
} km_results_status;

km_status km_results_status_read(const char *path, km_results_status *status, km_error *err);

/** Tells whether the file was created for exactly this study. A missing or damaged file was not. */
km_status km_results_has_study(const char *path, const km_study *study, bool *found, km_error *err);

/** Tells whether a run in this SLURM job has worked on the file. A missing or damaged file gives
 *  false, but an I/O error is returned, because the caller may be about to replace the file. */
km_status km_results_has_job(const char *path, const char *slurm_job, bool *found, km_error *err);

/** Reads the first `count` rows of a numeric column of /tasks, such as "R". */
km_status km_results_read_column(const char *path, const char *name, size_t count, double *values,
                                 km_error *err);

/** Gives the state of each point in a file that was prepared for `study`, and their number.
 *  `states` has room for the study's points. */
km_status km_results_read_points(const char *path, const km_study *study, km_point_state *states,
                                 size_t *count, km_error *err);

/** Lists all tasks that the file's results call for in `study`, which has rounds. The file may hold
 *  another study. The caller frees the list in any case. */
km_status km_results_name_tasks(const char *path, const km_study *study, km_variants *named,
                                km_error *err);

/** The number of finished searches, and how many ended at the bottom or the top of their range. */
typedef struct {
  size_t trials, at_bottom, at_top;
} km_search_ends;

/** Counts the searches in a file that was prepared for `selection`, whose study must have one. */
km_status km_results_count_search_ends(const char *path, const km_selection *selection,
                                       km_search_ends *ends, km_error *err);

#endif
