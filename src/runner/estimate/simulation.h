/** Runs the real queue over simulated ranks, which ask for work as real workers do, and take the
 *  times that cost.h gives. */
#ifndef KM_RUNNER_ESTIMATE_SIMULATION_H
#define KM_RUNNER_ESTIMATE_SIMULATION_H

#include "runner/schedule/queue.h"

typedef struct {
  double wall_seconds;
  double longest_build; /**< The seconds of the longest build, which a restart cannot resume. */
} km_simulation;

/** Simulates a whole run. Unless `tallies` is NULL, it gets one tally for each rank. */
km_status km_simulate(const km_task_groups *work, const km_schedule *schedule,
                      const km_machine *machine, km_simulation *result, km_tally *tallies,
                      km_error *err);

typedef struct {
  km_simulation simulation;
  double core_seconds; /**< The time that one rank alone would take. */
  double efficiency;   /**< `core_seconds` over the product of wall time and ranks; at most 1. */
} km_walltime;

/** Simulates the schedule on cores that work at `pace`, and finds its parallel efficiency. */
km_status km_walltime_estimate(const km_task_groups *work, const km_schedule *schedule,
                               const km_machine *machine, km_pace pace, km_walltime *walltime,
                               km_error *err);

#endif
