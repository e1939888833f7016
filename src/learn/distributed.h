/** A grid of MPI ranks whose algebra is ScaLAPACK's. */
#ifndef KM_LEARN_DISTRIBUTED_H
#define KM_LEARN_DISTRIBUTED_H

#include "learn/algebra.h"

#include <mpi.h>

typedef struct {
  km_grid grid;
  MPI_Comm comm;
  int handle, context;
} km_distributed_grid;

/** Collective. Puts all ranks in a grid as square as their count allows, or in one column. */
void km_distributed_open(MPI_Comm comm, bool one_column, km_distributed_grid *out);

/** Collective. */
void km_distributed_close(km_distributed_grid *distributed);

#endif
