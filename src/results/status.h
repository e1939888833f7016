/** Looks into a result file, also while a job writes it. Serial, and needs no MPI_Init.
 *  A file that is missing, damaged, newer or not ours is KM_ERR_INPUT. */
#ifndef KM_RESULTS_STATUS_H
#define KM_RESULTS_STATUS_H

#include "study/study.h"

#include <stdbool.h>

typedef struct {
  char name[256]; /**< The study's, cut short if need be. */
  size_t tasks, tasks_done, trials, trials_done, shard, shard_count;
  double seconds; /**< Compute time so far, summed over the tasks. */
  bool running;   /**< A job holds the file's lock. */
} km_results_status;

km_status km_results_status_read(const char *path, km_results_status *status, km_error *err);

/** Whether the file was laid out for this very study, so that a run would have nothing to add to
 *  it but trials. False if it cannot be read. */
bool km_results_has_study(const char *path, const km_study *study);

/** Whether a run in this SLURM job has worked on the file. False if it cannot be read. */
bool km_results_has_job(const char *path, const char *slurm_job);

/** The first `count` rows of a numeric column of /tasks, such as "R". */
km_status km_results_read_column(const char *path, const char *name, size_t count, double *values,
                                 km_error *err);

#endif
