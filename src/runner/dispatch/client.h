/** A client is a worker's end of the protocol that dispatcher.h describes. */
#ifndef KM_RUNNER_DISPATCH_CLIENT_H
#define KM_RUNNER_DISPATCH_CLIENT_H

#include "runner/dispatch/dispatcher.h"

/** The caller sets `job`, and on rank 0 `dispatcher`. The rest starts zeroed. */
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
  bool halted, stopping; /**< `halted` is set once rank 0's halt message has arrived. */
} km_client;

/** Adds an entry to the next report, with its trials' results and its sums of overlaps. */
km_status km_client_add(km_client *client, const km_report_entry *entry,
                        const km_trial_result *trials, const int64_t *overlap_sums, km_error *err);

/** Sends a report that asks for more trials, and leaves the reply to the next km_client_fetch. */
void km_client_ask_ahead(km_client *client, km_request request);

/** Fills `blocks` and returns their count. They are those that were asked for ahead if there are
 *  any, and otherwise the reply to `request`. */
size_t km_client_fetch(km_client *client, km_request request, km_block blocks[KM_MOST_BLOCKS]);

/** Forgets blocks that were asked for ahead, which a stop or a failure has left unused. */
void km_client_drop_reply(km_client *client);

/** Asks rank 0 to admit a network (admission.h), and waits. Returns false if all ranks are to halt,
 *  as they are after a refusal. The dispatcher then holds the reason. */
bool km_client_ask_admission(km_client *client, const km_built_network *built);

/** Sends the entries that are waiting. */
void km_client_flush(km_client *client);

/** Returns whether to stop. It is cheap, so call it often: at intervals it also sends the waiting
 *  entries, and on rank 0 serves the other ranks. */
bool km_client_poll(km_client *client);

/** Collective. Waits at a barrier, asleep but polling, so that rank 0 still serves the others. */
void km_client_wait_for(km_client *client, MPI_Comm comm);

/** Has the dispatcher halt all ranks, unless `status` is KM_OK. */
void km_client_halt_all(km_client *client, km_status status, const km_error *err);

/** Sends the last report, waits for this rank's halt, and frees the client's memory. */
void km_client_close(km_client *client);

#endif
