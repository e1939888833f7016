/** Memory that the ranks of a team hold once for each node. */
#ifndef KM_RANKS_SHARED_BUFFER_H
#define KM_RANKS_SHARED_BUFFER_H

#include "ranks/team.h"

/** Memory that is either private to this rank, or shared by the team's ranks on each node. */
typedef struct {
  void *memory;
  size_t size;
  const km_team *team; /**< The team that shares the memory, or NULL if it is private. */
  MPI_Win window;
} km_shared_buffer;

/** Allocates zeroed memory. With a team, creating, publishing and destroying are collective. */
km_status km_shared_buffer_create(const km_team *team, size_t size, km_shared_buffer *buffer,
                                  km_error *err);

/** Makes what each rank has written visible to its node; or, with `across_nodes`, to all nodes,
 *  provided that no two nodes have written the same byte. */
void km_shared_buffer_publish(const km_shared_buffer *buffer, bool across_nodes);

void km_shared_buffer_destroy(km_shared_buffer *buffer);

#endif
