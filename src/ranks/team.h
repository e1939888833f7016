/** A team is a set of ranks that work together, grouped by node. The whole job is a team too. */
#ifndef KM_RANKS_TEAM_H
#define KM_RANKS_TEAM_H

#include "base/error.h"

#include <mpi.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
  MPI_Comm all, node;
  MPI_Comm leaders; /**< Joins the first ranks of the nodes. MPI_COMM_NULL on other ranks. */
  int rank, size, node_rank, node_size;
} km_team;

/** Collective. Creates the team's own communicators from `comm`. Any MPI error on them is fatal. */
void km_team_open(MPI_Comm comm, km_team *team);
void km_team_close(km_team *team);

/** Collective. Copies rank 0's `*size` bytes at `*data` to new memory on the others. */
km_status km_team_share(const km_team *team, void **data, size_t *size, km_error *err);

#endif
