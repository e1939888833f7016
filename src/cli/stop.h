/** When a run should stop: on USR1, TERM or INT, at a deadline, or when the script that started it
 * says so or ends. There is one for the process. */
#ifndef KM_CLI_STOP_H
#define KM_CLI_STOP_H

#include <stdbool.h>

void km_stop_catch_signals(void);

/** Makes km_stop_watch also take a byte on standard input, or its end, as an interrupt. A pipe ends
 * however its writer dies, and launchers pass that on to rank 0, on whichever node it is. */
void km_stop_follow_input(void);

/** A run that has not ended `grace` seconds after it should have is ended by force, with
 * `last_message` on standard error. That abandons a library call that cannot be interrupted; the
 * result file is sound at every moment. `deadline` is on km_now's clock, and `last_message` must
 * stay valid; it is empty on all ranks but one. */
void km_stop_watch(double deadline, double grace, const char *last_message);

/** For km_job_options. It works while km_stop_watch does. */
void km_stop_set_alarm(double seconds, const char *message);

/** Stops watching for signals and the deadline. */
void km_stop_end_watch(void);

/** For km_job_options. */
bool km_stop_is_due(void *unused);

/** "on SIGUSR1" or "at the time limit". */
const char *km_stop_reason(void);

/** Seconds that a clean stop may take: every rank reports to rank 0, and all close the file. */
static inline double km_stop_grace(int ranks) { return 3 + ranks / 64.0; }

#endif
