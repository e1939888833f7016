/** A worker's side of the talk with the dispatcher (see dispatcher.h). It takes the job's mutex. */
#ifndef KM_RUNNER_DISPATCH_CLIENT_H
#define KM_RUNNER_DISPATCH_CLIENT_H

#include "runner/dispatch/dispatcher.h"

/** Set `job`, and on rank 0 `dispatcher`; the rest starts zeroed. */
typedef struct {
  km_job *job;
  km_dispatcher *dispatcher;
  km_buffer outbox;
  size_t entry_count;
  double sent_at, polled_at;
  bool halted, stopping;
} km_client;

/** Adds an entry to the next report, with the arrays that follow it. */
km_status km_client_add(km_client *client, const km_report_entry *entry,
                        const km_trial_result *trials, const int64_t *overlap_sums, km_error *err);

/** Reports, and returns the count of the next blocks. 0 means that there will be no more. */
size_t km_client_fetch(km_client *client, km_block blocks[KM_MOST_BLOCKS]);

/** Sends the entries that are waiting. */
void km_client_flush(km_client *client);

/** Call often: it is cheap. Reports now and then, and returns whether to stop. */
bool km_client_poll(km_client *client);

/** Sends the last report, with how the worker ended. */
void km_client_close(km_client *client, km_status status, const km_error *err);

#endif
