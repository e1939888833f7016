/** Runs an executor's blocks on one network, and reports them. */
#ifndef KM_RUNNER_WORKER_RUN_BLOCKS_H
#define KM_RUNNER_WORKER_RUN_BLOCKS_H

#include "runner/dispatch/client.h"
#include "runner/network/network.h"

/** The blocks that an executor has been given. Only its first rank talks to the dispatcher, and it
 *  broadcasts each reply to the others. Set the members up to `part`, and zero the rest. */
typedef struct {
  km_client *client;
  km_request request;
  MPI_Comm parts; /**< The executor's ranks; MPI_COMM_NULL unless the network is split. */
  int part;       /**< This rank's index among `parts`; 0 unless the network is split. */
  km_block blocks[KM_MOST_BLOCKS];
  size_t count, next;
  bool is_exhausted;
} km_block_source;

/** Collective over the executor. Returns its next block without taking it, or NULL at the end. */
const km_block *km_block_source_peek(km_block_source *source);

/** Collective over the executor. Runs blocks until the next one is not of task group `group`.
 *  `about` says how the network was built. Even a stop or a failure reports the finished trials. */
km_status km_run_blocks(km_block_source *blocks, size_t group, const km_network *network,
                        km_report_entry about, km_error *err);

#endif
