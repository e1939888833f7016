/** How much memory a job will need, worked out before it starts. */
#ifndef KM_RUNNER_ESTIMATE_MEMORY_H
#define KM_RUNNER_ESTIMATE_MEMORY_H

#include "runner/schedule/task_groups.h"

/** In bytes, at the peak of the neediest network. */
typedef struct {
  double node;              /**< All ranks of a node together. */
  double rank;              /**< One rank's address space. */
  double shared;            /**< A node's shared-memory windows. */
  double node_if_dependent; /**< Should the patterns need a singular value decomposition. */
  double matrices;          /**< All that learning spreads over the ranks. */
  const km_task *task;
  int builder;
} km_memory_estimate;

/** For a node that has `node_ranks` of the job's `ranks`. All 0 if there are no tasks. */
km_memory_estimate km_estimate_memory(const km_task_groups *work, int ranks, int node_ranks);

/** KM_ERR_INPUT, naming the task, the need and the limit, if this node cannot run the tasks.
 *  Warns if that depends on the patterns' rank. */
km_status km_check_memory(const km_task_groups *work, int ranks, int node_ranks, const km_log *log,
                          km_error *err);

#endif
