/** The results of a block while its trials are under way. */
#ifndef KM_RUNNER_WORKER_BLOCK_RESULTS_H
#define KM_RUNNER_WORKER_BLOCK_RESULTS_H

#include "runner/dispatch/client.h"
#include "runner/network/trial_batch.h"

/** The struct is zeroed while it is closed. */
typedef struct {
  km_block block;
  const km_task *task;
  km_trial_result *trials;
  /** A block of a task that runs in batches is one batch. All its trials then run, even those that
   *  an earlier run has finished, whose results stay. It is NULL for other tasks. */
  km_trial_batch *batch;
  int64_t *overlap_sums;
  float *overlaps; /**< A buffer for one trial's overlaps; NULL unless overlaps are saved. */
  size_t next;     /**< The first trial that is neither started nor finished. */
  size_t pending, running; /**< How many trials are unfinished, and how many of those started. */
  size_t fresh;            /**< This and the next two count from the block's last report. */
  double seconds, evaluations;
} km_block_results;

/** Collective over the executor. Opens a block, and reads back the trials that an earlier run has
 *  finished. A failure leaves the block closed. */
km_status km_block_results_open(km_job *job, const km_network *network, km_block block,
                                km_block_results *results, km_error *err);

/** Tells whether trial `index` has its result. */
static inline bool km_block_results_has(const km_block_results *results, size_t index) {
  return !isnan(results->trials[index].rho);
}

/** Keeps the result of trial `index`, unless it has one already. */
void km_block_results_keep(km_block_results *results, size_t index, const km_trial_result *result);

/** Returns the index of the next trial to start, and advances `next` past any finished ones. */
size_t km_block_results_take(km_block_results *results);

void km_block_results_close(km_block_results *results);

/** Writes the arrays of the block's trial `index`, and adds its overlaps to the sums. `arrays` is
 *  indexed by km_array, and has the trial's row of each array to write and NULL for the others. */
km_status km_block_results_write_arrays(km_job *job, km_block_results *results, size_t index,
                                        const void *const arrays[KM_ARRAY_KINDS], km_error *err);

/** Adds the block's results so far to the next report. `entry` describes the network. */
km_status km_block_results_report(km_client *client, km_block_results *results,
                                  km_report_entry entry, km_error *err);

#endif
