/** What every rank does in a run: with each of its teams in turn, take networks, build them and
 *  run their trials. */
#ifndef KM_RUNNER_WORKER_WORKER_H
#define KM_RUNNER_WORKER_WORKER_H

#include "runner/dispatch/dispatcher.h"

/** Collective. `dispatcher` is rank 0's, and NULL elsewhere. Finishes it, and gives every rank its
 *  status. */
km_status km_work(km_job *job, km_dispatcher *dispatcher, km_error *err);

#endif
