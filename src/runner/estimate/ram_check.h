/** Refuses a job that would not fit in memory, before it starts. */
#ifndef KM_RUNNER_ESTIMATE_RAM_CHECK_H
#define KM_RUNNER_ESTIMATE_RAM_CHECK_H

#include "ranks/node_limits.h"
#include "runner/schedule/teams.h"

/** Returns KM_ERR_INPUT if node `node` has too little memory for the schedule, with a message that
 *  names the cause, the need and the limit. The node is assumed to have this process's shared
 *  memory and address space. Warns if it fits only while the patterns are linearly independent. */
km_status km_check_ram(const km_task_groups *work, const km_schedule *schedule,
                       const km_machine *machine, size_t node, km_ram_limit limit,
                       const km_log *log, km_error *err);

#endif
