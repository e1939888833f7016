/** Fixed formulas give the expected costs that order the work and size the teams. The unit is the
 *  nominal second: a second on a core that does 50 GFLOP/s in single precision, and whose messages
 *  have a latency of 2 microseconds and a bandwidth of 2 GB/s. */
#ifndef KM_RUNNER_SCHEDULE_COST_H
#define KM_RUNNER_SCHEDULE_COST_H

#include "runner/schedule/machine.h"
#include "study/task.h"

/** These return one rank's cost of building the task's network, and of one trial while all lanes
 *  are busy. Both include writing the arrays in `save`. */
double km_build_cost(const km_task *task, unsigned save);
double km_trial_cost(const km_task *task, unsigned save);

/** Returns how many evaluations of the velocity a trial is expected to take. */
double km_trial_evaluations(const km_task *task);

/** These tell whether the task's trials run side by side in lanes, and how many do. */
bool km_task_has_lanes(const km_task *task);
size_t km_task_lanes(const km_task *task, const km_machine *machine);

/** Returns the seconds from the start of a build until the team can run trials. */
double km_build_seconds(const km_task *task, unsigned save, km_placement placement,
                        const km_machine *machine);

/** Returns the seconds that one executor takes for `count` trials, starting with empty lanes. */
double km_trials_seconds(const km_task *task, unsigned save, size_t count, int parts,
                         const km_machine *machine);

#endif
