/** The rounds that a study's strategy asks for. Each runs as a larger study, which grows the file.
 */
#ifndef KM_RUNNER_ROUNDS_H
#define KM_RUNNER_ROUNDS_H

#include "results/points.h"

/** Takes all tasks from the points of other shards. It does nothing to a study without rounds. */
km_status km_rounds_keep_shard(km_study *study, size_t shard, size_t shard_count, km_error *err);

/** Gives each point at least the tasks that the file at `path` has worked on, if there are rounds.
 */
km_status km_rounds_resume(km_study *study, const char *path, km_error *err);

/** Reads a finished round into `states`, sets each point's number of tasks for the next one, and
 *  notes that in the log. If no point wants more, it warns of those that were capped. */
km_status km_rounds_decide(const km_study *study, const char *path, const km_log *log,
                           km_point_state *states, size_t *counts, km_error *err);

#endif
