/** A schedule divides the ranks into teams, and the networks among them. It follows from the study,
 *  the work that is left and the machine, and never from a timing. */
#ifndef KM_RUNNER_SCHEDULE_TEAMS_H
#define KM_RUNNER_SCHEDULE_TEAMS_H

#include "runner/schedule/workload.h"

/** A pool is the teams of one size, on consecutive ranks. They take the pool's networks in turn. */
typedef struct {
  int first_rank, team_ranks, team_count;
} km_pool;

static inline bool km_pool_has_rank(const km_pool *pool, int rank) {
  return rank >= pool->first_rank && rank < pool->first_rank + pool->team_ranks * pool->team_count;
}

/** A rank works through the pools that it is in, in their order: the team of all ranks, if there is
 *  one; then at most one of the pools that run side by side; and last the pool in which every rank
 *  is a team of its own. Both arrays are broadcast as raw bytes. */
typedef struct {
  km_pool *pools;
  size_t pool_count;
  km_placement *placements; /**< One for each task group, with 0 ranks if it is finished. */
} km_schedule;

/** Schedules the work that `prior`, which may be NULL, leaves to do. A network that fits nowhere
 *  gets all the ranks that it may have. Destroy the schedule even after a failure. */
km_status km_schedule_create(const km_task_groups *work, const km_prior_work *prior,
                             const km_machine *machine, km_schedule *schedule, km_error *err);
void km_schedule_destroy(km_schedule *schedule);

/** Returns the pool of an unfinished task group. No two pools have teams of the same size. */
size_t km_schedule_pool_of(const km_schedule *schedule, size_t group);

/** Returns each node's peak memory in bytes, for the caller to free; NULL if allocation fails. */
double *km_schedule_node_bytes(const km_task_groups *work, const km_schedule *schedule,
                               const km_machine *machine, km_error *err);

#endif
