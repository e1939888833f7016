/** A workload is what is left to do on one network. A team of a given size is assigned to it. */
#ifndef KM_RUNNER_SCHEDULE_WORKLOAD_H
#define KM_RUNNER_SCHEDULE_WORKLOAD_H

#include "results/resume/prepare.h"
#include "runner/schedule/footprint.h"

/** Up to this N, one rank builds and runs a network unless `compute.builder` says otherwise, so
 *  that its bits do not depend on the count of ranks. */
enum { KM_MOST_LOCAL_N = 2048 };

typedef struct {
  size_t group;
  size_t trials;       /**< The count of trials in the group's unfinished tasks. */
  size_t engines;      /**< How many engines those tasks need, one after another. */
  double cost;         /**< The nominal seconds of the trials yet to run, with full lanes. */
  const km_task *task; /**< The task with the costliest trials, which stands for all. */
} km_workload;

/** Returns what `prior`, which may be NULL, leaves to do in a task group. */
km_workload km_workload_of(const km_task_groups *work, const km_prior_work *prior, size_t group);

/** The memory that each rank may give to networks, on a node with `node_ranks` of them. */
typedef struct {
  double rank_bytes;
  int node_ranks;
} km_ram_budget;

typedef struct {
  km_placement placement;
  double seconds; /**< The expected time for the build and the trials. */
  bool fits;      /**< If this is false, the placement is the one that needs the least memory. */
} km_assignment;

/** Chooses the layout for a team of `ranks`, within what `compute.layout` allows. It copies the
 *  network if that fits and the trials fill all lanes, and else takes the quickest that fits. */
km_assignment km_workload_assign(const km_task_groups *work, const km_workload *load, int ranks,
                                 const km_machine *machine, km_ram_budget budget);

#endif
