/** Runs the trials of an open job. */
#ifndef KM_RUNNER_RUN_H
#define KM_RUNNER_RUN_H

#include "runner/job.h"

/** Collective. Runs the unfinished tasks, and any further rounds. KM_STOPPED if it was asked to
 * stop before that. */
km_status km_job_run(km_job *job, km_error *err);

/** On rank 0, after a finished run: one line in the log if R was still changing in any task
 *  without a search. */
void km_job_note_transients(const km_job *job);

#endif
