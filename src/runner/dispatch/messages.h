/** A report is what a worker sends to rank 0: a header and then entries. They go as raw bytes,
 *  because all ranks run the same binary. */
#ifndef KM_RUNNER_DISPATCH_MESSAGES_H
#define KM_RUNNER_DISPATCH_MESSAGES_H

#include "function/calls.h"
#include "learn/learn.h"
#include "runner/schedule/queue.h"

enum { KM_TAG_REPORT = 1, KM_TAG_BLOCKS, KM_TAG_HALT, KM_TAG_ADMISSION };

typedef struct {
  km_request request;
  bool is_last;
  bool asks_admission; /**< A km_built_network follows, and the reply is whether to go on. */
  km_status status;    /**< If it is a failure, a km_error follows the header. */
  size_t entry_count;
} km_report_header;

/** A network that a user's function has helped to build, and of which nothing is written yet. */
typedef struct {
  size_t group;
  km_call_outcome outcome;
} km_built_network;

/** An entry reports a block's results so far. `count` results of km_trial_size bytes follow it. If
 *  the block is finished and overlaps are saved, P sums follow for each target that it touches. */
typedef struct {
  size_t row, first, count;
  bool is_finished, is_binary; /**< `is_binary` comes from km_trials_are_binary. */
  size_t fresh;                /**< The trials that have run since the block's last entry. */
  double seconds, evaluations; /**< The core time and the evaluations spent since then. */
  km_network_record network;
  double build_seconds;
  km_learn_report learning;
  km_spectrum spectrum;
  int64_t safer_steps; /**< It comes from km_safer_steps_per_cycle. */
} km_report_entry;

/** Overlaps are summed as integer multiples of this unit, so that their order does not matter. */
#define KM_OVERLAP_UNIT 0x1p-28

/** Returns how many sums of overlaps go with `count` trials of a task, starting at `first`. */
size_t km_overlap_sum_count(const km_study *study, const km_task *task, size_t first, size_t count);

/** Returns the bytes of an entry together with the results and sums that follow it. */
size_t km_report_entry_size(const km_task_groups *work, const km_report_entry *entry);

/** A growing array of bytes. It starts zeroed, and its owner frees `bytes`. */
typedef struct {
  char *bytes;
  size_t size, capacity;
} km_buffer;

#endif
