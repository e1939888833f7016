/** Every rank is a worker: with each of its teams in turn, it builds networks and runs trials. */
#ifndef KM_RUNNER_WORKER_WORKER_H
#define KM_RUNNER_WORKER_WORKER_H

#include "runner/job.h"

/** Collective. Runs the job's unfinished tasks, with a dispatcher on rank 0, and gives every rank
 *  the same status. The job's writer must be open. */
km_status km_run_worker(km_job *job, km_error *err);

#endif
