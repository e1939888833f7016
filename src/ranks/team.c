#include "ranks/team.h"

#include "base/allocation.h"
#include "ranks/agree.h"

enum { PIECE = 1 << 24 }; /* The most bytes in one MPI call, whose counts are ints. */

void km_team_open(MPI_Comm comm, km_team *team) {
  MPI_Comm_dup(comm, &team->all);
  MPI_Comm_set_errhandler(team->all, MPI_ERRORS_ARE_FATAL);
  MPI_Comm_rank(team->all, &team->rank);
  MPI_Comm_size(team->all, &team->size);
  MPI_Comm_split_type(team->all, MPI_COMM_TYPE_SHARED, team->rank, MPI_INFO_NULL, &team->node);
  MPI_Comm_rank(team->node, &team->node_rank);
  MPI_Comm_size(team->node, &team->node_size);
  MPI_Comm_split(team->all, team->node_rank == 0 ? 0 : MPI_UNDEFINED, team->rank, &team->leaders);
}

void km_team_close(km_team *team) {
  if (team->leaders != MPI_COMM_NULL) MPI_Comm_free(&team->leaders);
  MPI_Comm_free(&team->node);
  MPI_Comm_free(&team->all);
}

km_status km_team_share(const km_team *team, void **data, size_t *size, km_error *err) {
  MPI_Bcast(size, sizeof *size, MPI_BYTE, 0, team->all);
  if (team->rank > 0) *data = km_allocate(*size, 1, err);
  const km_status status = km_agree(team->all, *data || *size == 0 ? KM_OK : KM_ERR_MEMORY, err);
  for (size_t done = 0; status == KM_OK && done < *size; done += PIECE)
    MPI_Bcast((char *)*data + done, (int)km_min(PIECE, *size - done), MPI_BYTE, 0, team->all);
  return status;
}
