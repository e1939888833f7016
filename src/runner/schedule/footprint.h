/** These estimate the memory that ranks need, in bytes. A footprint is the need of one network. */
#ifndef KM_RUNNER_SCHEDULE_FOOTPRINT_H
#define KM_RUNNER_SCHEDULE_FOOTPRINT_H

#include "runner/schedule/machine.h"
#include "runner/schedule/task_groups.h"

/** A block has at most about this many sums of overlaps, so only rank 0 holds all of a task's. */
enum { KM_BLOCK_OVERLAP_SUMS = 1 << 16 };

/** What a team holds once on each of its nodes, and on each of its ranks. */
typedef struct {
  double node, rank;
} km_team_bytes;

typedef struct {
  km_team_bytes learning, running;
  double if_dependent; /**< The `learning.rank` that dependent patterns would need (SVD), or 0. */
  double matrices;     /**< A rank's share of the matrices that ScaLAPACK spreads over the team. */
} km_footprint;

km_footprint km_footprint_of(const km_task_groups *work, size_t group, km_placement placement);

/** Returns the network's peak bytes on a node that has `ranks` ranks of the team. */
double km_network_bytes(const km_footprint *memory, int ranks);

/** Returns the network's peak bytes of shared memory on a node with several ranks of the team. */
double km_network_shared_bytes(const km_footprint *memory);

/** Tells whether a rank's matrices are small enough for ScaLAPACK's 32-bit indices. */
bool km_network_is_indexable(const km_footprint *memory);

/** Tells whether a network keeps its patterns in memory. Random ones are drawn again at each use
 *  instead, unless every trial is compared with all of them and the network is not split. */
static inline bool km_network_holds_phases(const km_task *task, unsigned save, int parts) {
  const bool compares = save & KM_SAVE_OVERLAPS || task->measures->needs & KM_NEEDS_ALL_OVERLAPS;
  const bool reads_all = compares && !km_recipe_obstacle(&task->recipe, KM_HAS_ALL_PATTERNS);
  return !km_source_is_drawn(task->recipe.patterns.source) || (reads_all && parts == 1);
}

/** Returns the bytes that every rank always holds: libraries, MPI's buffers, and the study. */
double km_process_bytes(const km_task_groups *work, const km_machine *machine);

/** Returns the most bytes that rank 0 holds for the results of the tasks under way. */
double km_collector_bytes(const km_task_groups *work, const km_machine *machine);

#endif
