/** The results of a block while its trials are under way. These take the job's mutex to write. */
#ifndef KM_RUNNER_WORKER_BLOCK_RESULTS_H
#define KM_RUNNER_WORKER_BLOCK_RESULTS_H

#include "runner/dispatch/client.h"

/** All 0 when closed. */
typedef struct {
  km_block block;
  const km_task *task;
  km_trial_result *trials;
  int64_t *overlap_sums;
  float *overlaps; /**< Room for one trial's, if they are saved. */
  size_t pending, running, fresh, unsaved;
  double seconds;
} km_block_results;

/** Reads back whatever an earlier run has finished of the block. Close it even after a failure. */
km_status km_block_results_open(km_job *job, km_block block, km_block_results *results,
                                km_error *err);
void km_block_results_close(km_block_results *results);

/** Records the block's trial `index`. `arrays` has its row of each array that is saved for every
 *  trial, by km_array, and NULL for the others. */
km_status km_block_results_add(km_job *job, km_block_results *results, size_t index,
                               km_trial_result trial, const void *const arrays[KM_ARRAY_KINDS],
                               km_error *err);

/** Stores the trials that have finished. */
km_status km_block_results_save(km_job *job, km_block_results *results, km_error *err);

/** Saves, reports and closes the block. `entry` holds what is known of the network. Of a block that
 *  is not finished only the time is reported. */
km_status km_block_results_report(km_client *client, km_block_results *results,
                                  km_report_entry entry, km_error *err);

#endif
