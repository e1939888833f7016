/** A worker's side of the talk with the dispatcher (see dispatcher.h). It takes the job's mutex. */
#ifndef KM_RUNNER_LINK_H
#define KM_RUNNER_LINK_H

#include "runner/dispatcher.h"

/** Set `job`, and on rank 0 `dispatcher`; the rest starts zeroed. */
typedef struct {
  km_job *job;
  km_dispatcher *dispatcher;
  km_buffer outbox;
  size_t entry_count;
  double sent_at, polled_at;
  bool halted, stopping;
} km_link;

/** Adds an entry to the next report, with the arrays that follow it. */
km_status km_link_add(km_link *link, const km_report_entry *entry, const double *rho,
                      const int64_t *overlap_sums, km_error *err);

/** Reports, and returns the count of the next blocks. 0 means that there will be no more. */
size_t km_link_fetch(km_link *link, km_block blocks[KM_MOST_BLOCKS]);

/** Sends the entries that are waiting. */
void km_link_flush(km_link *link);

/** Call often: it is cheap. Reports now and then, and returns whether to stop. */
bool km_link_poll(km_link *link);

/** Sends the last report, with how the worker ended. */
void km_link_close(km_link *link, km_status status, const km_error *err);

#endif
