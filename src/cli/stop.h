/** Decides when a run should stop: on SIGUSR1, SIGTERM or SIGINT, at a deadline, or when the script
 *  that started it says so or ends. The state is global to the process. */
#ifndef KM_CLI_STOP_H
#define KM_CLI_STOP_H

#include <stdbool.h>

/** Makes SIGUSR1, SIGTERM and SIGINT request a stop, and ignores SIGXFSZ. */
void km_stop_catch_signals(void);

/** Makes a byte or an end of file on standard input request a stop. A pipe closes however its
 *  writer dies, and launchers pass that on to rank 0, on whichever node it runs. */
void km_stop_follow_input(void);

/** Starts a watchdog thread, which prints `last_message` and exits if the run has not ended `grace`
 *  seconds after a stop was due. That abandons a library call that cannot be interrupted, which is
 *  safe for the result file. `deadline` is on km_now's clock. `last_message` must stay valid, and
 *  is empty on all ranks but one. */
void km_stop_watch(double deadline, double grace, const char *last_message);

/** Makes the watchdog end the process with `message`, unless called again within `seconds`. */
void km_stop_set_alarm(double seconds, const char *message);

/** Stops the watchdog thread. */
void km_stop_end_watch(void);

/** Tells whether a signal, standard input or the deadline has requested a stop. */
bool km_stop_is_due(void *unused);

/** Returns why the run stopped, such as "on SIGUSR1" or "at the time limit". */
const char *km_stop_reason(void);

/** Returns the seconds allowed for a clean stop, in which all ranks report and close the file. */
static inline double km_stop_grace(int ranks) { return 3 + ranks / 64.0; }

#endif
