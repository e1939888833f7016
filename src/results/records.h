/** What a run hands to a result file. */
#ifndef KM_RESULTS_RECORDS_H
#define KM_RESULTS_RECORDS_H

#include "base/error.h"
#include "study/study.h"

/** The part of a study that one file holds. Row r of the file is `study->tasks[tasks[r]]`. */
typedef struct {
  const km_study *study;
  const size_t *tasks; /**< Ascending. */
  size_t row_count;
  size_t shard, shard_count; /**< 0 of 1 for a whole study. */
} km_selection;

static inline const km_task *km_selection_task(const km_selection *selection, size_t row) {
  return &selection->study->tasks[selection->tasks[row]];
}

/** What a trial yields. Each member is a double or an int64_t, and has a row in outputs.c. */
typedef struct {
  double rho; /**< NaN marks a trial that has not finished. */
  int64_t evaluations;
  double rho_half, energy;
  double critical;        /**< NaN without a search. */
  double time, stability; /**< These four are set only if they are measured. */
  int64_t ending, nearest;
} km_trial_result;

/** The first bytes of a result, which hold all that a study keeps. Only those go to rank 0. */
static inline size_t km_trial_size(const km_study *study) {
  if (study->measure) return sizeof(km_trial_result);
  return study->has_search ? offsetof(km_trial_result, time) : offsetof(km_trial_result, critical);
}

/** How a network came out, with members as above. */
typedef struct {
  int64_t rank, sweeps, converged;
  double residual;
  int64_t builder, kernel, layout; /**< Those that were used, never `auto`. */
  int64_t team_ranks;
} km_network_record;

/** A finished task. */
typedef struct {
  const void *trials; /**< In the file's order: the first `trial_size` bytes of each result. */
  size_t trial_size;
  double seconds;
  km_network_record network;
} km_task_record;

#endif
