/** A sampled study runs in rounds. Each round is a larger study, which grows the result file. */
#ifndef KM_RUNNER_ROUNDS_H
#define KM_RUNNER_ROUNDS_H

#include "results/points.h"

/** If the study has rounds, removes the tasks of all points that belong to other shards. */
km_status km_rounds_keep_shard(km_study *study, size_t shard, size_t shard_count, km_error *err);

/** Gives a study with rounds all tasks that the results at `path` call for, if that file exists. */
km_status km_rounds_advance(km_study *study, const char *path, km_error *err);

/** Reads the state of each point after the last round, and warns of those that are capped or only
 *  bounds. The caller frees `*states` in any case. */
km_status km_rounds_conclude(const km_study *study, const char *path, const km_log *log,
                             km_point_state **states, size_t *count, km_error *err);

#endif
