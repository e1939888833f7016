/** The dispatcher runs on rank 0. It takes the workers' reports and hands out blocks.
 *
 *  A report that asks for work gets blocks in reply, and one that asks for a network's admission
 *  gets a yes or no. Every worker ends with one last report, and gets exactly one halt: when any
 *  worker stops or fails, or else in reply to that report. So no message is left over. */
#ifndef KM_RUNNER_DISPATCH_DISPATCHER_H
#define KM_RUNNER_DISPATCH_DISPATCHER_H

#include "runner/dispatch/messages.h"
#include "runner/job.h"

typedef struct km_dispatcher km_dispatcher;

/** The job's writer must be open. A failure leaves nothing to free. */
km_status km_dispatcher_create(km_job *job, km_dispatcher **out, km_error *err);

/** Starts a thread that serves while rank 0 computes, unless one runs already. The caller must have
 *  checked that MPI's thread level allows it. */
void km_dispatcher_start_thread(km_dispatcher *dispatcher);

/** Takes a report from rank 0's own worker, and returns the count of `blocks` in the reply. The
 *  caller holds the job's mutex. */
size_t km_dispatcher_receive(km_dispatcher *dispatcher, const char *report,
                             km_block blocks[KM_MOST_BLOCKS]);

/** Serves waiting reports, with the job's mutex held. Returns whether all ranks are to halt. */
bool km_dispatcher_serve(km_dispatcher *dispatcher);

/** Serves until every worker has left, and frees the dispatcher. Returns the first failure, or else
 *  KM_STOPPED if a stop has left a task unfinished. */
km_status km_dispatcher_finish(km_dispatcher *dispatcher, km_error *err);

#endif
