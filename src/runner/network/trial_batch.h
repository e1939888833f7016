/** A batch is the consecutive trials of one task that a user's cue source, model and measures are
 *  each called for at once. postprocess/kuramem/_host/batches.py has the other end of the calls. */
#ifndef KM_RUNNER_NETWORK_TRIAL_BATCH_H
#define KM_RUNNER_NETWORK_TRIAL_BATCH_H

#include "runner/network/trials.h"

/** The arrays of phases and `hidden` have a row of N for each trial. */
typedef struct {
  const km_network *network;
  const km_task *task;
  size_t first, count;   /**< These count the task's trials. */
  double *sources;       /**< What the cue source has returned; NULL if the task has none. */
  double *cues, *states; /**< The first and the last phases of each trial's latest run. */
  bool *hidden;
  km_trial_result *results;
  size_t result_count; /**< The number of trials that have their result, but for the measures. */
  km_call_outcome outcome; /**< It has the warnings of the functions. */
} km_trial_batch;

/** Returns a new batch, or NULL if memory runs out. Destroying accepts NULL. */
km_trial_batch *km_trial_batch_create(const km_network *network, const km_task *task, size_t first,
                                      size_t count, km_error *err);
void km_trial_batch_destroy(km_trial_batch *batch);

/** Calls the task's cue source, if any. It is collective over the parts of a split network. */
km_status km_trial_batch_find_sources(km_trial_batch *batch, km_error *err);

/** Makes the cue for a run of the batch's trial k, and returns its row of `cues`. */
const double *km_trial_batch_start(km_trial_batch *batch, km_trials *trials, size_t k,
                                   km_bracket bracket);

/** Calls the model on all `cues`, and fills `states` and one km_trial_end for each trial. The first
 *  passage of the overlap `timed` is found unless that is NaN. Unless `samples` is 0, each trial
 *  writes `samples` + 1 overlaps to `trajectories`. The run adds to each end's `evaluations`. */
km_status km_trial_batch_run_model(km_trial_batch *batch, double timed, size_t samples,
                                   double *trajectories, km_trial_end *ends, km_error *err);

/** Calls each of the user's measures on the `states`, and puts its values into the `results`. */
km_status km_trial_batch_measure(km_trial_batch *batch, km_error *err);

#endif
