/** A plan tells how much time and memory a study would take on some ranks and nodes. */
#ifndef KM_RUNNER_ESTIMATE_PLAN_H
#define KM_RUNNER_ESTIMATE_PLAN_H

#include "runner/estimate/ram_check.h"
#include "runner/estimate/simulation.h"

/** Measures this core's pace by timing a few of the study's builds and trials. It needs no MPI. */
km_status km_pace_calibrate(const km_task_groups *work, km_pace *pace, km_error *err);

/** The resources that the user names. The plan chooses any that is 0. */
typedef struct {
  int ranks, nodes;
  double node_bytes;
} km_resources;

typedef struct {
  km_machine_node *nodes;
  km_machine machine;
  km_schedule schedule;
  km_walltime walltime;
  double node_bytes; /**< The peak memory of the fullest node. */
} km_plan;

/** By default a node has 64 ranks, and this node's memory or 2 GiB a rank if that is more. Unless
 *  the ranks are given, they are doubled, up to 1024, until the study fits, and then until it takes
 *  half an hour, if they stay 80% efficient. Destroy the plan even after a failure. */
km_status km_plan_create(const km_task_groups *work, km_resources given, km_pace pace,
                         km_plan *plan, km_error *err);
void km_plan_destroy(km_plan *plan);

/** Moves each first step of a bisection to the costlier end of its range, so that a plan of these
 *  tasks has the ranks and the memory for all steps. */
km_status km_plan_take_largest_steps(km_study *study, km_error *err);

/** The size of a study with all its rounds. */
typedef struct {
  double tasks, networks, trials;
  double cost_ratio; /**< The cost at that size over the cost of the present tasks. */
} km_plan_size;

/** Returns the size if each point takes its fewest seeds, or else `sampling.max_seeds`. */
km_plan_size km_plan_whole(const km_task_groups *work, km_pace pace, bool takes_most_seeds);

/** Runs km_check_ram on the teams that the plan's ranks would form if each node had `limit`, and
 *  the shared memory and address space of this process. */
km_status km_plan_check_ram(const km_task_groups *work, const km_plan *plan, km_ram_limit limit,
                            const km_log *log, km_error *err);

#endif
