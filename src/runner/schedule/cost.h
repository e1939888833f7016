/** What tasks are expected to cost, by fixed formulas. The unit is the nominal second: a second on
 *  a core that does 50 GFLOP/s in single precision. They order and size the work. */
#ifndef KM_RUNNER_SCHEDULE_COST_H
#define KM_RUNNER_SCHEDULE_COST_H

#include "learn/learn.h"
#include "study/task.h"

km_learn_cost km_task_learning(const km_task *task);

/** Of building the task's network on one rank. */
double km_build_cost(const km_task *task);

/** Of one of its trials. */
double km_trial_cost(const km_task *task);

/** What the arrays in `save` add to a build, and to a trial. */
double km_network_saving_cost(const km_task *task, unsigned save);
double km_trial_saving_cost(const km_task *task, unsigned save);

/** KM_BUILDER_LOCAL or KM_BUILDER_DISTRIBUTED. */
int km_task_builder(const km_task *task, int ranks);

#endif
