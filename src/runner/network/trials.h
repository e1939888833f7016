/** Runs a task's trials on a network: makes their cues, and measures their overlaps. */
#ifndef KM_RUNNER_NETWORK_TRIALS_H
#define KM_RUNNER_NETWORK_TRIALS_H

#include "cue/cue.h"
#include "dynamics/engine.h"
#include "results/records.h"
#include "runner/network/network.h"

/** An engine for one network and one choice of dynamics. All 0 is a closed one. */
typedef struct {
  const km_network *network;
  const km_task *task;
  km_engine *engine;
  int kernel; /**< Never `auto`. */
  double *pattern;
  double *initial, *final;     /**< A trial's states as they are saved, if they are. */
  double complex *eigenvalues; /**< Likewise. */
  size_t target;               /**< Which one `pattern` holds. */
} km_trials;

/** Local. Close it even after a failure. */
km_status km_trials_open(const km_network *network, const km_task *task, unsigned save,
                         km_trials *trials, km_error *err);
void km_trials_close(km_trials *trials);

/** Trial `index` of a task counts through its targets, as in the result file. */
km_cue km_task_cue(const km_task *task, size_t index);

/** Whether J is real, and the first pattern has only two opposite phases. */
bool km_trials_are_binary(km_trials *trials);

/** `bracket` matters only in a search, whose runs all have the draws of the task's own cue. */
void km_trials_start(km_trials *trials, const km_task *task, size_t index, km_bracket bracket,
                     double *phases);

/** The phases last until another pattern is asked for. */
const double *km_trials_pattern(km_trials *trials, size_t target);

/** Fills `initial` and `final`, for the run that has ended at `phases`. */
void km_trials_keep_states(km_trials *trials, const km_task *task, size_t index, km_bracket bracket,
                           const double *phases);

/** With each of the P patterns. Collective over the parts of a split network, which share them. */
void km_trials_overlaps(km_trials *trials, const double *phases, float *overlaps);

#endif
