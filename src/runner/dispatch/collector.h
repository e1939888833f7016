/** Gathers the reported trials on rank 0: it finishes tasks, warns, and knows the progress. */
#ifndef KM_RUNNER_DISPATCH_COLLECTOR_H
#define KM_RUNNER_DISPATCH_COLLECTOR_H

#include "runner/dispatch/messages.h"
#include "runner/job.h"

typedef struct km_collector km_collector;

km_status km_collector_create(km_job *job, km_collector **out, km_error *err);

/** Accepts NULL. */
void km_collector_destroy(km_collector *collector);

/** Takes in the entry at `*bytes`, and moves past it, also on failure. */
km_status km_collector_add(km_collector *collector, const char **bytes, km_error *err);

/** Stores summaries and shows progress, if it is time to or if `now`. */
km_status km_collector_publish(km_collector *collector, bool now, km_error *err);

bool km_collector_is_complete(const km_collector *collector);

#endif
