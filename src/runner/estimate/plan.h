/** What a study would take on a given number of ranks and nodes. */
#ifndef KM_RUNNER_ESTIMATE_PLAN_H
#define KM_RUNNER_ESTIMATE_PLAN_H

#include "runner/estimate/ram_check.h"
#include "runner/estimate/simulation.h"

/** Measures this core's pace by timing a few of the study's builds and trials. It needs no MPI. */
km_status km_pace_calibrate(const km_task_groups *work, km_pace *pace, km_error *err);

/** Each is 0 to have it chosen. */
typedef struct {
  int ranks, nodes;
  double node_bytes;
} km_resources;

typedef struct {
  km_machine_node *nodes;
  km_machine machine;
  km_schedule schedule;
  km_walltime walltime;
  double node_bytes; /**< At the peak of the fullest node. */
} km_plan;

/** By default a node has 64 ranks, and this one's memory or 2 GiB a rank if that is more. The ranks
 *  are enough for the study to fit; and then enough for half an hour, up to 1024, as far as
 *  they are 80% efficient. Destroy the plan even after a failure. */
km_status km_plan_create(const km_task_groups *work, km_resources given, km_pace pace,
                         km_plan *plan, km_error *err);
void km_plan_destroy(km_plan *plan);

/** What a study comes to if every point takes `sampling.max_seeds`; without sampling, as it is. */
typedef struct {
  double tasks, trials;
  double cost_ratio; /**< To the work as it is. */
} km_plan_bound;

km_plan_bound km_plan_most(const km_task_groups *work, km_pace pace);

/** As km_check_ram, for the teams that a run on the plan's ranks would form if each node had
 *  `limit`, and this process's shared memory and address space. */
km_status km_plan_check_ram(const km_task_groups *work, const km_plan *plan, km_ram_limit limit,
                            const km_log *log, km_error *err);

#endif
