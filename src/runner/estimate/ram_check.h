/** Refuses a job that would not fit in memory, before it starts. */
#ifndef KM_RUNNER_ESTIMATE_RAM_CHECK_H
#define KM_RUNNER_ESTIMATE_RAM_CHECK_H

#include "ranks/node_limits.h"
#include "runner/schedule/teams.h"

/** KM_ERR_INPUT, naming what takes the most, the need and the limit, if node `node` of the machine
 *  cannot run the schedule. Its shared memory and address space are taken to be this process's.
 *  Warns if fitting depends on the patterns' rank. */
km_status km_check_ram(const km_task_groups *work, const km_schedule *schedule,
                       const km_machine *machine, size_t node, km_ram_limit limit,
                       const km_log *log, km_error *err);

#endif
