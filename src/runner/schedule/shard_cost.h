/** The costs that decide which shard a task falls to. They must never change, not even in rounding:
 *  shards that an earlier release began would no longer fit their study. So they use nothing of
 *  cost.h, which follows the program as it gets faster. A new kind of task may get a new term. */
#ifndef KM_RUNNER_SCHEDULE_SHARD_COST_H
#define KM_RUNNER_SCHEDULE_SHARD_COST_H

#include "study/task.h"

/** Of building the task's network, and of all its trials, in one arbitrary unit. */
double km_shard_build_cost(const km_task *task);
double km_shard_task_cost(const km_task *task);

#endif
