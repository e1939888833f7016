/** The collector gathers the reported trials on rank 0. It queues them for writing, summarises
 *  finished tasks, logs warnings and tracks the progress. It calls neither MPI nor HDF5. */
#ifndef KM_RUNNER_DISPATCH_COLLECTOR_H
#define KM_RUNNER_DISPATCH_COLLECTOR_H

#include "runner/job.h"

typedef struct km_collector km_collector;

/** The job's writer must be open. Destroy the collector even after a failure. */
km_status km_collector_create(km_job *job, km_collector **out, km_error *err);

void km_collector_destroy(km_collector *collector);

/** Takes in an entry. Its results and sums of overlaps are at `bytes`, and need not be aligned. */
km_status km_collector_add(km_collector *collector, const km_report_entry *entry, const char *bytes,
                           km_error *err);

/** Reports the progress and returns any failure of a write: every 0.2 s, or at once if `now`. */
km_status km_collector_publish(km_collector *collector, bool now, km_error *err);

bool km_collector_is_complete(const km_collector *collector);

#endif
