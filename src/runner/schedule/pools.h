/** Given the size of each network's team, decides how many teams of each size there are. */
#ifndef KM_RUNNER_SCHEDULE_POOLS_H
#define KM_RUNNER_SCHEDULE_POOLS_H

#include "runner/schedule/workload.h"

/** Teams of one size on consecutive ranks. Each takes the pool's networks in turn. */
typedef struct {
  int first_rank, team_ranks, team_count;
} km_pool;

static inline bool km_pool_has_rank(const km_pool *pool, int rank) {
  return rank >= pool->first_rank && rank < pool->first_rank + pool->team_ranks * pool->team_count;
}

typedef struct {
  const km_machine *machine;
  size_t count; /**< Of the assignments. The caller sets it. */
  /** The local networks, which any number of ranks can share by each building its own. */
  size_t local_count;
  double local_seconds, local_rebuilding;
  km_assignment *sorted;
  struct km_size_class *classes;
  size_t class_count;
} km_pool_sizer;

/** For up to `most` assignments. Destroy it even after a failure. */
km_status km_pool_sizer_create(const km_machine *machine, size_t most, km_pool_sizer *sizer,
                               km_error *err);
void km_pool_sizer_destroy(km_pool_sizer *sizer);

void km_pool_sizer_add_local(km_pool_sizer *sizer, double build_seconds, double trial_seconds);

/** Returns when the last team would end; infinity if one of each size does not fit side by side. */
double km_pool_sizer_run(km_pool_sizer *sizer, const km_assignment *assignments);

/** The pools of the last km_pool_sizer_run, in a schedule's order. There is at most one for each
 * rank. */
size_t km_pool_sizer_result(const km_pool_sizer *sizer, km_pool *pools);

#endif
