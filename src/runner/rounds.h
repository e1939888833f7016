/** A sampled study runs in rounds. Each round is a larger study, which grows the result file. */
#ifndef KM_RUNNER_ROUNDS_H
#define KM_RUNNER_ROUNDS_H

#include "results/points.h"

/** If the study has rounds, removes the tasks of all points that belong to other shards. */
km_status km_rounds_keep_shard(km_study *study, size_t shard, size_t shard_count, km_error *err);

/** If the study has rounds, gives each point at least the tasks that the file has worked on. */
km_status km_rounds_resume(km_study *study, const char *path, km_error *err);

/** Reads a finished round into `states`, and puts each point's number of tasks for the next round
 *  in `counts`. Logs the next round's size, or else the points that reached
 *  `sampling.max_seeds`. */
km_status km_rounds_decide(const km_study *study, const char *path, const km_log *log,
                           km_point_state *states, size_t *counts, km_error *err);

#endif
