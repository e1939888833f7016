/** The ranks of a team that one split copy of a network is spread over. */
#ifndef KM_RUNNER_NETWORK_SPLIT_H
#define KM_RUNNER_NETWORK_SPLIT_H

#include "dynamics/kernel.h"
#include "ranks/team.h"

/** Must not be moved. */
typedef struct {
  km_exchange exchange;
  const km_team *team;
  int parts, part;
  MPI_Comm own;    /**< This copy's parts. */
  MPI_Comm across; /**< The same part of every copy. */
  MPI_Datatype reading;
  MPI_Op combination;
  int common_kernel; /**< Where the parts' CPUs differ, the widest that all have. Else `auto`. */
} km_split;

/** Collective over the team, whose size is a multiple of `parts`. Consecutive ranks share a copy.
 */
void km_split_open(const km_team *team, int parts, km_split *split);

/** Collective. Accepts all 0. */
void km_split_close(km_split *split);

/** Collective over a copy's parts, and otherwise like km_agree. Accepts all 0. */
km_status km_split_agree(const km_split *split, km_status local, km_error *err);

/** Collective over a copy's parts. Gives them all the first one's bytes. Accepts all 0. */
void km_split_broadcast(const km_split *split, void *data, size_t bytes);

/** Collective over the team, whose grid the coupling is on. Fills each rank's zeroed part. */
km_status km_split_pack(const km_split *split, const km_coupling *coupling, const km_packed *packed,
                        km_error *err);

#endif
