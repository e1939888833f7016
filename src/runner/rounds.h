/** The rounds of a sampled study. Each is a study of its own, which grows the file. */
#ifndef KM_RUNNER_ROUNDS_H
#define KM_RUNNER_ROUNDS_H

#include "results/points.h"

/** Both do nothing unless the study is sampled. The first leaves no seed to the points of other
 *  shards, and the second gives each point at least the seeds that the file has worked on. */
km_status km_rounds_keep_shard(km_study *study, size_t shard, size_t shard_count, km_error *err);
km_status km_rounds_resume(km_study *study, const char *path, km_error *err);

/** After a round that is finished: sets the seeds of the next, and notes them in the log. If no
 *  point wants more, warns of those that were capped. `states` gets how each point stands. */
km_status km_rounds_decide(const km_study *study, const char *path, const km_log *log,
                           km_point_state *states, size_t *seeds, km_error *err);

#endif
