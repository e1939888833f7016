/** The results of a block while its trials are under way. */
#ifndef KM_RUNNER_WORKER_BLOCK_RESULTS_H
#define KM_RUNNER_WORKER_BLOCK_RESULTS_H

#include "runner/dispatch/client.h"
#include "runner/network/split.h"

/** All 0 when closed. */
typedef struct {
  km_block block;
  const km_task *task;
  km_trial_result *trials;
  int64_t *overlap_sums;
  float *overlaps; /**< Room for one trial's, if they are saved. */
  size_t next;     /**< The first trial that is neither started nor finished. */
  size_t pending, running;
  size_t fresh; /**< Since the block was last reported, as are the next two. */
  double seconds, evaluations;
} km_block_results;

/** Collective over the executor. Opens a block, and reads back the trials that an earlier run has
 *  finished. A failure leaves the block closed. */
km_status km_block_results_open(km_job *job, const km_split *split, km_block block,
                                km_block_results *results, km_error *err);

/** Returns `next`, and moves on from it. */
size_t km_block_results_take(km_block_results *results);

void km_block_results_close(km_block_results *results);

/** Writes the block's trial `index` to the file's arrays. `arrays` has its row of each one that is
 *  saved for every trial, by km_array, and NULL for the others. Its overlaps join the sums. */
km_status km_block_results_write_arrays(km_job *job, km_block_results *results, size_t index,
                                        const void *const arrays[KM_ARRAY_KINDS], km_error *err);

/** Reports the block as it stands. `entry` holds what is known of the network. */
km_status km_block_results_report(km_client *client, km_block_results *results,
                                  km_report_entry entry, km_error *err);

#endif
