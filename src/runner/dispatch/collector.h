/** Gathers the reported trials on rank 0: it queues them for writing, finishes tasks, warns, and
 *  knows the progress. It calls neither MPI nor HDF5. */
#ifndef KM_RUNNER_DISPATCH_COLLECTOR_H
#define KM_RUNNER_DISPATCH_COLLECTOR_H

#include "runner/job.h"

typedef struct km_collector km_collector;

/** The job's writer is open. Destroy the collector even after a failure. */
km_status km_collector_create(km_job *job, km_collector **out, km_error *err);

/** Accepts NULL. */
void km_collector_destroy(km_collector *collector);

/** Takes in an entry, whose arrays are at `bytes` and need not be aligned. */
km_status km_collector_add(km_collector *collector, const km_report_entry *entry, const char *bytes,
                           km_error *err);

/** Shows progress and looks for a failed write, if it is time to or if `now`. */
km_status km_collector_publish(km_collector *collector, bool now, km_error *err);

bool km_collector_is_complete(const km_collector *collector);

#endif
