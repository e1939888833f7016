/** Notes and warnings about networks. A sweep gets a few of each kind, not one for every task. */
#ifndef KM_RUNNER_REMARKS_H
#define KM_RUNNER_REMARKS_H

#include "runner/report.h"

typedef struct {
  const km_log *log;
  int dependent, unconverged; /**< How many of each there have been. */
  int64_t safest_steps;
} km_remarks;

void km_remark_on_network(km_remarks *remarks, const km_task *task, const km_report_entry *entry);

/** `safer_steps` is from km_safer_steps_per_cycle. */
void km_remark_on_step(km_remarks *remarks, const km_task *task, int64_t safer_steps);

#endif
