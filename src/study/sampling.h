/** Sampling to a stated error: how many seeds a point takes, and the tasks that follow.
 *
 *  A point may stop at `min_seeds`, at each count that is a quarter more than the last, and at
 *  `max_seeds`. It does so at the first of them where its statistical error is small enough. */
#ifndef KM_STUDY_SAMPLING_H
#define KM_STUDY_SAMPLING_H

#include "study/spec.h"

/** Call once the tasks are expanded. Sets the points, and gives sampled ones their first seeds. */
km_status km_sampling_start(const km_spec *spec, km_study *study, km_error *err);

/** Makes the tasks anew, seed by seed, for so many seeds of each point. `seeds` may be the study's
 *  own. After a failure the study is fit only to be destroyed. */
km_status km_sampling_set_seeds(km_study *study, const size_t *seeds, km_error *err);

/** The least count from `seeds` on at which the point may stop. */
size_t km_sampling_round_up(const km_task *point, size_t seeds);

/** For a point that has finished `seeds`, with these `squares`: that count if it stops there, and
 *  otherwise the next at which it could. */
size_t km_sampling_next(const km_task *point, size_t seeds, double squares);

#endif
