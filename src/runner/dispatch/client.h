/** A worker's side of the messages with the dispatcher (see dispatcher.h). */
#ifndef KM_RUNNER_DISPATCH_CLIENT_H
#define KM_RUNNER_DISPATCH_CLIENT_H

#include "runner/dispatch/dispatcher.h"

/** Set `job`, and on rank 0 `dispatcher`; the rest starts zeroed. */
typedef struct {
  km_job *job;
  km_dispatcher *dispatcher;
  km_buffer outbox;
  size_t entry_count;
  /** The reply to the last request, which may still be on its way. */
  km_block reply[KM_MOST_BLOCKS];
  size_t reply_count;
  MPI_Request receiving;
  bool awaits_reply;
  double sent_at, polled_at;
  bool halted, stopping;
} km_client;

/** Adds an entry to the next report, with the arrays that follow it. */
km_status km_client_add(km_client *client, const km_report_entry *entry,
                        const km_trial_result *trials, const int64_t *overlap_sums, km_error *err);

/** Reports and asks, without waiting for the reply. The next km_client_fetch takes that. */
void km_client_ask_ahead(km_client *client, km_request request);

/** Returns the count of the next blocks: those asked for ahead if there are any, and otherwise the
 *  reply to `request`. */
size_t km_client_fetch(km_client *client, km_request request, km_block blocks[KM_MOST_BLOCKS]);

/** Forgets blocks that were asked for ahead, which a stop or a failure has left unused. */
void km_client_drop_reply(km_client *client);

/** Waits for rank 0 to admit a network. It returns false if all ranks are to halt, as they are if
 *  the network is refused. The dispatcher then has the reason. */
bool km_client_ask_admission(km_client *client, const km_built_network *built);

/** Sends the entries that are waiting. */
void km_client_flush(km_client *client);

/** Call often: it is cheap. Reports now and then, and returns whether to stop. */
bool km_client_poll(km_client *client);

/** Collective. A barrier in which ranks sleep and go on polling, so that rank 0 serves those that
 * it waits for. */
void km_client_wait_for(km_client *client, MPI_Comm comm);

/** Has the dispatcher halt all ranks, unless `status` is KM_OK. */
void km_client_halt_all(km_client *client, km_status status, const km_error *err);

/** Sends the last report. */
void km_client_close(km_client *client);

#endif
