/** A grid of MPI ranks whose algebra is ScaLAPACK's. */
#ifndef KM_LEARN_DISTRIBUTED_H
#define KM_LEARN_DISTRIBUTED_H

#include "learn/learn.h"
#include "ranks/shared_buffer.h"

typedef struct {
  km_grid grid;
  const km_team *team;
  int handle, context;
  km_shared_buffer sum;
} km_distributed_grid;

/** Collective. Arranges all the team's ranks in a grid. The team must outlive the grid. */
void km_distributed_open(const km_team *team, km_grid_shape shape, km_distributed_grid *out);

/** Collective. Releases the grid's BLACS context. */
void km_distributed_close(km_distributed_grid *distributed);

#endif
