/** What a worker tells rank 0: a header and then entries, as bytes. Ranks run the same binary. */
#ifndef KM_RUNNER_DISPATCH_MESSAGES_H
#define KM_RUNNER_DISPATCH_MESSAGES_H

#include "results/records.h"

typedef struct {
  bool wants_work, is_last;
  km_status status; /**< In the last one. If not KM_OK, a km_error follows the entries. */
  size_t entry_count;
} km_report_header;

/** A block that is finished and stored. `count` km_trial_result follow, and if overlaps are saved,
 *  P sums for each target that the block touches. With a `count` of 0 it only reports time. */
typedef struct {
  size_t row, first, count;
  size_t fresh; /**< Trials that this run has added. */
  double seconds;
  km_network_record network;
  size_t unlearnable_rows;
  int64_t safer_steps;
} km_report_entry;

/** Overlaps are summed in whole units of this, so that the order of the sum does not matter. */
#define KM_OVERLAP_UNIT 0x1p-28

/** A block keeps to about this many sums, so that only rank 0 holds all of a task's. */
enum { KM_BLOCK_OVERLAP_SUMS = 1 << 16 };

/** How many sums of overlaps go with some trials of a task. */
size_t km_overlap_sum_count(const km_study *study, const km_task *task, size_t first, size_t count);

/** Starts zeroed; free `bytes`. */
typedef struct {
  char *bytes;
  size_t size, capacity;
} km_buffer;

#endif
