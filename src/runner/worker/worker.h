/** What every rank does in a round: fetch blocks, build their networks, run and store the trials.
 */
#ifndef KM_RUNNER_WORKER_WORKER_H
#define KM_RUNNER_WORKER_WORKER_H

#include "runner/dispatch/dispatcher.h"
#include "runner/network/network.h"

/** `dispatcher` is rank 0's, and NULL elsewhere. `shared` is the round's one network, if all ranks
 *  have built it together, or else NULL. A failure goes to the dispatcher. */
void km_work(km_job *job, km_dispatcher *dispatcher, const km_network *shared);

#endif
