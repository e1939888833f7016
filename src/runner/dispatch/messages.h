/** What a worker tells rank 0: a header and then entries, as bytes. Ranks run the same binary. */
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
  km_status status;    /**< After a failure, a km_error follows the entries. */
  size_t entry_count;
} km_report_header;

/** A network that a user's function has helped to build, and of which nothing is written yet. */
typedef struct {
  size_t group;
  km_call_outcome outcome;
} km_built_network;

/** The results of a block so far. `count` results of km_trial_size follow, and if the block is
 * finished and overlaps are saved, P sums for each target that it touches. */
typedef struct {
  size_t row, first, count;
  bool is_finished, is_binary;
  size_t fresh;                /**< Trials that have run since its last entry, */
  double seconds, evaluations; /**< and what they took. */
  km_network_record network;
  double build_seconds;
  km_learn_report learning;
  int64_t safer_steps;
} km_report_entry;

/** Overlaps are summed in whole units of this, so that the order of the sum does not matter. */
#define KM_OVERLAP_UNIT 0x1p-28

/** How many sums of overlaps go with some trials of a task. */
size_t km_overlap_sum_count(const km_study *study, const km_task *task, size_t first, size_t count);

/** Bytes of an entry with its arrays. */
size_t km_report_entry_size(const km_task_groups *work, const km_report_entry *entry);

/** Starts zeroed; free `bytes`. */
typedef struct {
  char *bytes;
  size_t size, capacity;
} km_buffer;

#endif
