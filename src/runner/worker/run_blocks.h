/** Runs an executor's blocks on one network, and reports them. */
#ifndef KM_RUNNER_WORKER_RUN_BLOCKS_H
#define KM_RUNNER_WORKER_RUN_BLOCKS_H

#include "runner/network/network.h"
#include "runner/worker/block_source.h"

/** Collective over the executor. Goes on until the next block is
 *  not of task group `group`. `about` says how the network was built. Finished trials are reported
 *  also after a stop or a failure. */
km_status km_run_blocks(km_block_source *blocks, size_t group, const km_network *network,
                        km_report_entry about, km_error *err);

#endif
