/** Memory that the ranks of a team hold once for each node. */
#ifndef KM_RANKS_SHARED_BUFFER_H
#define KM_RANKS_SHARED_BUFFER_H

#include "ranks/team.h"

/** Zeroed memory, either this rank's own or held once for each node. Starts zeroed. */
typedef struct {
  void *memory;
  size_t size;
  const km_team *team; /**< NULL if it is not shared. */
  MPI_Win window;
} km_shared_buffer;

/** These three are collective if `team` is not NULL. */
km_status km_shared_buffer_create(const km_team *team, size_t size, km_shared_buffer *buffer,
                                  km_error *err);

/** Makes what each rank has written visible to its node; or, with `across_nodes`, to all nodes,
 *  provided that no two nodes have written the same byte. */
void km_shared_buffer_publish(const km_shared_buffer *buffer, bool across_nodes);

void km_shared_buffer_destroy(km_shared_buffer *buffer);

#endif
