/** Rank 0's service to the workers: it takes their reports and hands out blocks.
 *
 *  A worker sends reports, and gets blocks in reply to those that want work, or a verdict on a
 * network that it has built. Every worker ends with one last report, and gets exactly one halt:
 * when any of them stops or fails, or else in reply to that report. So no message is left over. */
#ifndef KM_RUNNER_DISPATCH_DISPATCHER_H
#define KM_RUNNER_DISPATCH_DISPATCHER_H

#include "runner/dispatch/messages.h"
#include "runner/job.h"

typedef struct km_dispatcher km_dispatcher;

/** The job's writer is open. */
km_status km_dispatcher_create(km_job *job, km_dispatcher **out, km_error *err);

/** Starts a thread that serves while rank 0 is busy computing, unless there is one. The caller
 *  knows that MPI allows it. */
void km_dispatcher_start_thread(km_dispatcher *dispatcher);

/** These two are for rank 0's own worker, with the job's mutex held. The first takes a report and
 *  returns the count of blocks in the reply. The second serves the other ranks, and returns whether
 *  all have been told to halt. */
size_t km_dispatcher_receive(km_dispatcher *dispatcher, const char *report,
                             km_block blocks[KM_MOST_BLOCKS]);
bool km_dispatcher_serve(km_dispatcher *dispatcher);

/** Serves until every worker has left, and frees the dispatcher. Returns the first failure, or else
 *  KM_STOPPED if a stop has left a task unfinished. */
km_status km_dispatcher_finish(km_dispatcher *dispatcher, km_error *err);

#endif
