/** Notes and warnings about networks. A sweep gets a few of each kind, not one for every task. */
#ifndef KM_RUNNER_DISPATCH_WARNINGS_H
#define KM_RUNNER_DISPATCH_WARNINGS_H

#include "network/warnings.h"
#include "runner/dispatch/messages.h"

typedef struct {
  const km_log *log;
  uint64_t about_functions[32]; /**< The hashes of the lines that were said, and then zeros. */
  int built, counts[KM_NETWORK_WARNINGS]; /**< How often each kind of line has been logged. */
  int64_t safest_steps;
  bool named_resting_cues, named_coarse_times;
} km_warnings;

/** Says each of these lines about a user's function, unless the run has said it before. */
void km_warn_about_function(km_warnings *warnings, const char *lines);

void km_warn_about_network(km_warnings *warnings, const km_task *task,
                           const km_report_entry *entry);

/** Warns once of each thing that would lead a reader of this task's results astray. */
void km_warn_about_task(km_warnings *warnings, const km_task *task,
                        const km_learn_report *learning);

/** `safer_steps` is from km_safer_steps_per_cycle. */
void km_warn_about_step(km_warnings *warnings, const km_task *task, int64_t safer_steps);

/** For a task on binary patterns and a real J. */
void km_warn_about_flips(km_warnings *warnings, const km_task *task);

#endif
