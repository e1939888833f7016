/** What is left to do on one network, and the best way for a team of a given size to do it. */
#ifndef KM_RUNNER_SCHEDULE_WORKLOAD_H
#define KM_RUNNER_SCHEDULE_WORKLOAD_H

#include "results/resume/prepare.h"
#include "runner/schedule/footprint.h"

/** Up to this N, one rank builds and runs a network unless `compute.builder` says otherwise, so
 *  that its bits do not depend on the count of ranks. */
enum { KM_MOST_LOCAL_N = 2048 };

typedef struct {
  size_t group;
  size_t trials;       /**< In its unfinished tasks. */
  size_t engines;      /**< Runs of those tasks whose trials can go side by side. */
  double cost;         /**< Of the trials that have yet to run, with full lanes. */
  const km_task *task; /**< The one with the costliest trials, which stands for all. */
} km_workload;

/** `prior` may be NULL. */
km_workload km_workload_of(const km_task_groups *work, const km_prior_work *prior, size_t group);

/** The memory that each rank may give to networks, on a node with `node_ranks` of them. */
typedef struct {
  double rank_bytes;
  int node_ranks;
} km_ram_budget;

typedef struct {
  km_placement placement;
  double seconds; /**< For the build and the trials. */
  bool fits;      /**< If not, the placement is the one that needs the least memory. */
} km_assignment;

/** Copies the network if that fits and the trials fill every rank's lanes. Otherwise it takes the
 *  quickest layout that fits, as far as `compute.layout` allows. */
km_assignment km_workload_assign(const km_task_groups *work, const km_workload *load, int ranks,
                                 const km_machine *machine, km_ram_budget budget);

#endif
