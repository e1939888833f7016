/** Runs the trials of an open job. */
#ifndef KM_RUNNER_RUN_H
#define KM_RUNNER_RUN_H

#include "runner/job.h"

/** Collective. Runs the unfinished tasks and any further rounds. A stop gives KM_STOPPED. */
km_status km_job_run(km_job *job, km_error *err);

/** Logs a note if tasks without a search are marked `transient`. Call it on rank 0 after a run. */
void km_job_note_transients(const km_job *job);

/** On rank 0, warns of bounds, unequal fields and failed measures. km_job_run calls it last. */
void km_job_review(const km_job *job);

#endif
