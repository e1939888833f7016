/** Notes and warnings about networks. A sweep gets a few of each kind, not one for every task. */
#ifndef KM_RUNNER_DISPATCH_WARNINGS_H
#define KM_RUNNER_DISPATCH_WARNINGS_H

#include "runner/dispatch/messages.h"

typedef struct {
  const km_log *log;
  int built, dependent, unconverged, poorly_linked; /**< How many of each there have been. */
  int64_t safest_steps;
  bool named_resting_cues;
} km_warnings;

void km_warn_about_network(km_warnings *warnings, const km_task *task,
                           const km_report_entry *entry);

/** `safer_steps` is from km_safer_steps_per_cycle. */
void km_warn_about_step(km_warnings *warnings, const km_task *task, int64_t safer_steps);

/** For a task on binary patterns and a real J. */
void km_warn_about_flips(km_warnings *warnings, const km_task *task);

#endif
