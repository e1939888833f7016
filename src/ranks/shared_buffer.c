#include "ranks/shared_buffer.h"

#include "base/allocation.h"
#include "base/units.h"
#include "ranks/agree.h"
#include "ranks/node_limits.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { PIECE = 1 << 24 }; /* The most bytes in one MPI call: counts are ints, and MPI copies. */

static void synchronise_node(const km_shared_buffer *buffer) {
  km_error unused;
  MPI_Win_sync(buffer->window);
  km_agree(buffer->team->node, KM_OK, &unused); /* A barrier that does not spin. */
  MPI_Win_sync(buffer->window);
}

/* When a node's first rank cannot make a window, Open MPI leaves the others waiting. */
static km_status check_room(const km_team *team, size_t size, km_error *err) {
  const double room =
      fmin(team->node_size > 1 ? km_shared_memory_room() : INFINITY, km_address_space_room());
  if ((double)size <= room) return KM_OK;
  return km_fail(err, KM_ERR_MEMORY, "out of memory: no room for %s of shared memory, only for %s",
                 km_bytes_text((double)size).text, km_bytes_text(room).text);
}

km_status km_shared_buffer_create(const km_team *team, size_t size, km_shared_buffer *buffer,
                                  km_error *err) {
  *buffer = (km_shared_buffer){.size = size};
  if (!team) {
    buffer->memory = km_allocate(size, 1, err);
    return buffer->memory ? KM_OK : KM_ERR_MEMORY;
  }
  const size_t padded = km_plus(size, KM_ALIGNMENT);
  const km_status status = km_agree(team->all, check_room(team, padded, err), err);
  if (status != KM_OK) return status;
  char *base;
  MPI_Aint length;
  int unit;
  MPI_Win_allocate_shared(team->node_rank == 0 ? (MPI_Aint)padded : 0, 1, MPI_INFO_NULL, team->node,
                          &base, &buffer->window);
  MPI_Win_shared_query(buffer->window, 0, &length, &unit, &base);
  MPI_Win_lock_all(MPI_MODE_NOCHECK, buffer->window);
  buffer->team = team;
  base += -(uintptr_t)base % KM_ALIGNMENT; /* Ranks map whole pages, so their offsets agree. */
  buffer->memory = base;

  /* Each rank touches a part first, which spreads the pages over the node's memory banks. */
  const size_t part = km_divide_up(size, (size_t)team->node_size);
  const size_t first = km_min(part * (size_t)team->node_rank, size);
  memset(base + first, 0, km_min(part, size - first));
  synchronise_node(buffer);
  return KM_OK;
}

void km_shared_buffer_publish(const km_shared_buffer *buffer, bool across_nodes) {
  const km_team *team = buffer->team;
  if (!team) return;
  synchronise_node(buffer);
  if (!across_nodes || team->node_size == team->size) return;
  /* What a node has not written is zero, so a bitwise OR assembles the whole. */
  for (size_t done = 0; team->node_rank == 0 && done < buffer->size; done += PIECE)
    MPI_Allreduce(MPI_IN_PLACE, (char *)buffer->memory + done,
                  (int)km_min(PIECE, buffer->size - done), MPI_BYTE, MPI_BOR, team->leaders);
  synchronise_node(buffer);
}

void km_shared_buffer_destroy(km_shared_buffer *buffer) {
  if (buffer->team) {
    MPI_Win_unlock_all(buffer->window);
    MPI_Win_free(&buffer->window);
  } else {
    free(buffer->memory);
  }
  *buffer = (km_shared_buffer){0};
}
