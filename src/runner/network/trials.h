/** Runs a task's trials on a network: makes their cues, and measures their overlaps. */
#ifndef KM_RUNNER_NETWORK_TRIALS_H
#define KM_RUNNER_NETWORK_TRIALS_H

#include "cue/cue.h"
#include "dynamics/engine.h"
#include "results/records.h"
#include "runner/network/network.h"

/** An engine and its buffers, for one network and one choice of dynamics; zeroed if closed. */
typedef struct {
  const km_network *network;
  const km_task *task;
  km_engine *engine; /**< It is NULL if a user's model runs the trials. */
  int kernel;        /**< The kernel in use, so never `auto`. */
  double *pattern;
  double *initial, *final;     /**< A trial's first and last phases, if states are saved. */
  double complex *eigenvalues; /**< The Jacobian's eigenvalues, if spectra are saved. */
  size_t target;               /**< The index of the pattern whose phases are in `pattern`. */
} km_trials;

/** Makes the engine for a task, without communication. Close `trials` even after a failure. */
km_status km_trials_open(const km_network *network, const km_task *task, unsigned save,
                         km_trials *trials, km_error *err);
void km_trials_close(km_trials *trials);

/** Returns the cue of a task's trial. `index` counts all trials of one target, then of the next. */
km_cue km_task_cue(const km_task *task, size_t index);

/** Tells whether J is real and the first pattern has only two opposite phases. */
bool km_trials_are_binary(km_trials *trials);

/** Writes a trial's initial `phases`. In a search, `bracket` sets the cue's strength, while its
 *  random numbers are equal in every run. */
void km_trials_start(km_trials *trials, const km_task *task, size_t index, km_bracket bracket,
                     double *phases);

/** Returns the phases of a pattern, which stay valid until another pattern is asked for. */
const double *km_trials_pattern(km_trials *trials, size_t target);

/** Fills `final` for the run that has ended at `phases`. */
void km_trials_keep_final(km_trials *trials, const km_task *task, const double *phases);

/** Computes the overlaps of `phases` with all P patterns. It is collective over a split's parts. */
void km_trials_overlaps(km_trials *trials, const double *phases, float *overlaps);

#endif
