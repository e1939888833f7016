/** Rank 0's service to the workers during one round: it takes their reports and hands out blocks.
 *
 *  A worker sends reports, and gets blocks in reply to those that want work. Every worker ends with
 *  one last report, and gets exactly one halt: when the round is called off, or else in reply to
 *  that report. So no message is left over for the next round. */
#ifndef KM_RUNNER_DISPATCH_DISPATCHER_H
#define KM_RUNNER_DISPATCH_DISPATCHER_H

#include "runner/dispatch/collector.h"
#include "runner/schedule/queue.h"

enum { KM_TAG_REPORT = 1, KM_TAG_BLOCKS, KM_TAG_HALT };

typedef struct km_dispatcher km_dispatcher;

km_status km_dispatcher_create(km_job *job, km_collector *collector, const size_t *groups,
                               size_t group_count, km_dispatcher **out, km_error *err);

/** Where MPI allows threads, starts one that serves while rank 0 is busy computing. */
void km_dispatcher_start(km_dispatcher *dispatcher);

/** These two are for rank 0's own worker, with the job's mutex held. The first takes a report and
 *  returns the count of blocks in the reply. The second serves the other ranks, and returns whether
 *  the round has been called off. */
size_t km_dispatcher_receive(km_dispatcher *dispatcher, const char *report,
                             km_block blocks[KM_MOST_BLOCKS]);
bool km_dispatcher_serve(km_dispatcher *dispatcher);

/** Serves until every worker has left, frees the dispatcher, and returns the first failure, or else
 *  KM_STOPPED if any worker stopped. */
km_status km_dispatcher_finish(km_dispatcher *dispatcher, km_error *err);

#endif
