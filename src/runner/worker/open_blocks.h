/** The blocks whose trials are under way, and the time that each has taken. */
#ifndef KM_RUNNER_WORKER_OPEN_BLOCKS_H
#define KM_RUNNER_WORKER_OPEN_BLOCKS_H

#include "runner/worker/block_results.h"

/** Set the first two; the rest starts zeroed. */
typedef struct {
  km_job *job;
  const km_split *split;
  km_block_results *slots; /**< A closed one is free. */
  size_t count, capacity;
  double charged_at;
} km_open_blocks;

/** Collective over the parts of a split network. Opens a block in a free slot, and resumes it. */
km_status km_open_blocks_add(km_open_blocks *open, km_block block, size_t *slot, km_error *err);

/** Shares all parts' time since the last call among the trials that are running. */
void km_open_blocks_charge(km_open_blocks *open);

void km_open_blocks_close(km_open_blocks *open);

#endif
