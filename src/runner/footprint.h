/** How much memory a job will need, worked out before it starts. */
#ifndef KM_RUNNER_FOOTPRINT_H
#define KM_RUNNER_FOOTPRINT_H

#include "runner/agenda.h"

/** In bytes, at the peak of the neediest network. */
typedef struct {
  double node;              /**< All ranks of a node together. */
  double rank;              /**< One rank's address space. */
  double shared;            /**< A node's shared-memory windows. */
  double node_if_dependent; /**< Should the patterns need a singular value decomposition. */
  double matrices;          /**< All that learning spreads over the ranks. */
  const km_task *task;
  int builder;
} km_footprint;

/** For a node that has `node_ranks` of the job's `ranks`. All 0 for an empty agenda. */
km_footprint km_footprint_of(const km_agenda *agenda, int ranks, int node_ranks);

/** KM_ERR_INPUT, naming the task, the need and the limit, if this node cannot run the agenda.
 *  Warns if that depends on the patterns' rank. */
km_status km_footprint_check(const km_agenda *agenda, int ranks, int node_ranks, const km_log *log,
                             km_error *err);

#endif
