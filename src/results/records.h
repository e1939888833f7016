/** What a run hands to a result file. */
#ifndef KM_RESULTS_RECORDS_H
#define KM_RESULTS_RECORDS_H

#include "study/study.h"

/** The part of a study that one file holds. Row r of the file is `study->tasks[tasks[r]]`. */
typedef struct {
  const km_study *study;
  const size_t *tasks; /**< Ascending. */
  size_t row_count;
  size_t shard, shard_count; /**< 0 of 1 for a whole study. */
} km_selection;

/** How a network came out. Plain data. */
typedef struct {
  int64_t rank, sweeps;
  bool converged;
  double residual;
  int builder, kernel; /**< Those that were used, never `auto`. */
} km_network_record;

/** A finished task. */
typedef struct {
  const double *rho;  /**< Every trial's, in the file's order. */
  double evaluations; /**< Summed over the trials. */
  double seconds;
  km_network_record network;
  const double *overlaps; /**< targets x P means, if they are saved. */
} km_task_record;

/** Where a trial is stored: its task's row and `trial_start`, and target x trials + trial. */
typedef struct {
  size_t row, trial_start, index;
} km_trial_place;

#endif
