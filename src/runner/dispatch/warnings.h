/** These log notes and warnings about networks: each warning once, and a few notes of a kind. */
#ifndef KM_RUNNER_DISPATCH_WARNINGS_H
#define KM_RUNNER_DISPATCH_WARNINGS_H

#include "network/warnings.h"
#include "runner/dispatch/messages.h"

typedef struct {
  const km_log *log;
  uint64_t about_functions[32]; /**< The hashes of the lines that were logged, and then zeros. */
  int team_builds, counts[KM_NETWORK_WARNINGS]; /**< How often each kind of line has come up. */
  int64_t safest_steps; /**< The most steps a cycle that a warning has advised. */
  bool warned_of_flips, warned_of_times;
} km_warnings;

/** Logs each of these lines about a user's function as a warning, unless it was logged before. */
void km_warn_about_function(km_warnings *warnings, const char *lines);

/** Notes a long build by a team, and logs any trouble in learning. Call it once for a network. */
void km_warn_about_network(km_warnings *warnings, const km_task *task,
                           const km_report_entry *entry);

/** Warns of what could make the task's results misleading, unless an earlier warning covers it. */
void km_warn_about_task(km_warnings *warnings, const km_task *task, const km_report_entry *entry);

#endif
