/** A split spreads each copy of a network over several ranks of a team, which are its parts. */
#ifndef KM_RUNNER_NETWORK_SPLIT_H
#define KM_RUNNER_NETWORK_SPLIT_H

#include "dynamics/kernel.h"
#include "ranks/team.h"

/** A zeroed split stands for an unsplit network. An open one must not be moved. */
typedef struct {
  km_exchange exchange;
  const km_team *team;
  int parts, part;
  MPI_Comm own;    /**< The ranks that together hold one copy of J, this rank among them. */
  MPI_Comm across; /**< Joins the ranks that hold this rank's part in every copy. */
  MPI_Datatype reading;
  MPI_Op combination;
  int common_kernel; /**< The widest kernel that all parts have; `auto` if their widest is equal. */
} km_split;

/** Collective over the team, whose size is a multiple of `parts`. Adjacent ranks share a copy. */
void km_split_open(const km_team *team, int parts, km_split *split);

/** Collective over the team. It does nothing to a zeroed split. */
void km_split_close(km_split *split);

/** Calls km_agree over the copy's parts, or returns `local` if the network is unsplit. */
km_status km_split_agree(const km_split *split, km_status local, km_error *err);

/** Broadcasts the first part's bytes to the copy's other parts, if the network is split. */
void km_split_broadcast(const km_split *split, void *data, size_t bytes);

/** Collective over the team. Moves J from the team's grid into each rank's zeroed `packed`. */
km_status km_split_pack(const km_split *split, const km_coupling *coupling, const km_packed *packed,
                        km_error *err);

#endif
