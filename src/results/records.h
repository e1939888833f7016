/** These types carry the tasks and the results of a run to its result file. */
#ifndef KM_RESULTS_RECORDS_H
#define KM_RESULTS_RECORDS_H

#include "study/study.h"

/** The part of a study that one file holds. Row r of the file is `study->tasks[tasks[r]]`. */
typedef struct {
  const km_study *study;
  const size_t *tasks; /**< The indices are in ascending order. */
  size_t row_count;
  size_t shard, shard_count; /**< A whole study is shard 0 of 1. */
} km_selection;

static inline const km_task *km_selection_task(const km_selection *selection, size_t row) {
  return &selection->study->tasks[selection->tasks[row]];
}

/** A trial's results. Each is a double or an int64_t, and has a row in format/outputs.c. */
typedef struct {
  double rho; /**< The final overlap with the target. NaN marks a trial that has not finished. */
  int64_t evaluations;
  double rho_half, energy;
  double critical; /**< The critical value that a search found; NaN without a search. */
  km_measured measured;
} km_trial_result;

/** Returns how many leading bytes of a result the study keeps. Only those are sent to rank 0. */
static inline size_t km_trial_size(const km_study *study) {
  if (!study->has_search && study->measures.count == 0) return offsetof(km_trial_result, critical);
  return offsetof(km_trial_result, measured) + study->measures.size;
}

/** The report on how a network was built and run. Each member has a row in format/outputs.c. */
typedef struct {
  int64_t rank, sweeps, converged;
  double residual;
  int64_t builder, kernel, layout; /**< The choices that were used, so never `auto`. */
  int64_t team_ranks;
  double field;
} km_network_record;

/** The results of a finished task, from which its row of /tasks is computed. */
typedef struct {
  const void *trials; /**< The first `trial_size` bytes of each result, in the file's order. */
  size_t trial_size;
  double seconds;
  km_network_record network;
} km_task_record;

#endif
