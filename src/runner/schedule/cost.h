/** What tasks are expected to cost, by fixed formulas. The unit is the nominal second: a second on
 *  a core that does 50 GFLOP/s in single precision, whose messages take 2 microseconds and then
 *  2 GB/s. Costs order the work and size the teams. */
#ifndef KM_RUNNER_SCHEDULE_COST_H
#define KM_RUNNER_SCHEDULE_COST_H

#include "runner/schedule/machine.h"
#include "study/task.h"

/** On one rank: of building the task's network, and of one of its trials while all lanes are full.
 *  Both include writing the arrays in `save`. */
double km_build_cost(const km_task *task, unsigned save);
double km_trial_cost(const km_task *task, unsigned save);

/** The right-hand sides that a trial is expected to take. */
double km_trial_evaluations(const km_task *task);

/** Whether the task's trials run side by side, and how many do. */
bool km_task_has_lanes(const km_task *task);
size_t km_task_lanes(const km_task *task, const km_machine *machine);

/** From the start of a build until the team can run trials. */
double km_build_seconds(const km_task *task, unsigned save, km_placement placement,
                        const km_machine *machine);

/** For one executor to take `count` trials through its lanes, from empty to empty. */
double km_trials_seconds(const km_task *task, unsigned save, size_t count, int parts,
                         const km_machine *machine);

#endif
