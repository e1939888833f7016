/** Ranks that work together, and the nodes that they are on. All ranks of a job are a team too. */
#ifndef KM_RANKS_TEAM_H
#define KM_RANKS_TEAM_H

#include "base/error.h"

#include <mpi.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
  MPI_Comm all, node;
  MPI_Comm leaders; /**< Each node's first rank; MPI_COMM_NULL on the others. */
  int rank, size, node_rank, node_size;
} km_team;

/** Collective. The team talks on communicators of its own, where any MPI error is fatal. */
void km_team_open(MPI_Comm comm, km_team *team);
void km_team_close(km_team *team);

/** Collective. Copies rank 0's `*size` bytes at `*data` to new memory on the others. */
km_status km_team_share(const km_team *team, void **data, size_t *size, km_error *err);

#endif
