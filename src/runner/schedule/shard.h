/** Splits a study into shards of similar cost, in a way that depends on the study alone. */
#ifndef KM_RUNNER_SCHEDULE_SHARD_H
#define KM_RUNNER_SCHEDULE_SHARD_H

#include "study/study.h"

enum { KM_MOST_SHARDS = 100000 };

/** Lists one shard's indices into the study's `points`, ascending. `tasks` has room for all. */
km_status km_shard_select(const km_study *study, size_t shard, size_t shard_count, size_t *tasks,
                          size_t *count, km_error *err);

#endif
