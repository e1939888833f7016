#include "runner/team.h"

#include "base/memory.h"
#include "base/units.h"
#include "ranks/agree.h"
#include "runner/limits.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { PIECE = 1 << 24 }; /* Bytes in one call: MPI counts are ints, and reductions copy. */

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

static void synchronise_node(const km_store *store) {
  km_error unused;
  MPI_Win_sync(store->window);
  km_agree(store->team->node, KM_OK, &unused); /* A barrier that does not spin. */
  MPI_Win_sync(store->window);
}

/* When a node's first rank cannot make a window, Open MPI leaves the others waiting. */
static km_status check_room(const km_team *team, size_t size, km_error *err) {
  const double room =
      fmin(team->node_size > 1 ? km_shared_memory_room() : INFINITY, km_address_space_room());
  if ((double)size <= room) return KM_OK;
  return km_fail(err, KM_ERR_MEMORY, "out of memory: no room for %s of shared memory, only for %s",
                 km_bytes_text((double)size).text, km_bytes_text(room).text);
}

static km_status create_shared(const km_team *team, size_t size, km_store *store, km_error *err) {
  const size_t padded = km_plus(size, KM_ALIGNMENT);
  const km_status status = km_agree(team->all, check_room(team, padded, err), err);
  if (status != KM_OK) return status;
  char *base;
  MPI_Aint length;
  int unit;
  MPI_Win_allocate_shared(team->node_rank == 0 ? (MPI_Aint)padded : 0, 1, MPI_INFO_NULL, team->node,
                          &base, &store->window);
  MPI_Win_shared_query(store->window, 0, &length, &unit, &base);
  MPI_Win_lock_all(MPI_MODE_NOCHECK, store->window);
  store->team = team;
  base += -(uintptr_t)base % KM_ALIGNMENT; /* The same on all ranks: they map whole pages. */
  store->memory = base;

  /* Each rank touches a part first, which spreads the pages over the node's memory banks. */
  const size_t part = km_divide_up(size, (size_t)team->node_size);
  const size_t first = km_min(part * (size_t)team->node_rank, size);
  memset(base + first, 0, km_min(part, size - first));
  synchronise_node(store);
  return KM_OK;
}

km_status km_store_create(const km_team *team, size_t size, km_store *store, km_error *err) {
  *store = (km_store){.size = size};
  if (team) return create_shared(team, size, store, err);
  store->memory = km_allocate(size, 1, err);
  return store->memory ? KM_OK : KM_ERR_MEMORY;
}

void km_store_publish(const km_store *store, bool across_nodes) {
  const km_team *team = store->team;
  if (!team) return;
  synchronise_node(store);
  if (!across_nodes || team->node_size == team->size) return;
  /* What a node has not written is zero, so a bitwise OR assembles the whole. */
  for (size_t done = 0; team->node_rank == 0 && done < store->size; done += PIECE)
    MPI_Allreduce(MPI_IN_PLACE, (char *)store->memory + done,
                  (int)km_min(PIECE, store->size - done), MPI_BYTE, MPI_BOR, team->leaders);
  synchronise_node(store);
}

void km_store_destroy(km_store *store) {
  if (store->team) {
    MPI_Win_unlock_all(store->window);
    MPI_Win_free(&store->window);
  } else {
    free(store->memory);
  }
  *store = (km_store){0};
}
