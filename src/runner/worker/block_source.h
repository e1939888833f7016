/** The blocks that an executor has in hand. Only its first rank talks to the dispatcher, and passes
 * each chunk on to the others. */
#ifndef KM_RUNNER_WORKER_BLOCK_SOURCE_H
#define KM_RUNNER_WORKER_BLOCK_SOURCE_H

#include "runner/dispatch/client.h"

/** Set the first three; the rest starts zeroed. */
typedef struct {
  km_client *client;
  km_request request;
  MPI_Comm parts; /**< MPI_COMM_NULL unless the executor is split. */
  km_block blocks[KM_MOST_BLOCKS];
  size_t count, next;
  bool is_exhausted;
} km_block_source;

/** Collective over the executor. Its next block, or NULL if there will be no more. */
const km_block *km_block_source_peek(km_block_source *source);

/** Moves past the block that was peeked at. */
km_block km_block_source_take(km_block_source *source);

#endif
