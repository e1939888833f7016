/** Splits a study into parts of like cost, in a way that depends on the study alone. */
#ifndef KM_RUNNER_SCHEDULE_SHARD_H
#define KM_RUNNER_SCHEDULE_SHARD_H

#include "study/study.h"

enum { KM_MOST_SHARDS = 100000 };

/** Lists those of the study's `points` that fall to one shard, ascending. `tasks` has room for all.
 */
km_status km_shard_select(const km_study *study, size_t shard, size_t shard_count, size_t *tasks,
                          size_t *count, km_error *err);

#endif
