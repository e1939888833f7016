/** A search along a key of the network or its dynamics. Each seed bisects the range, and every step
 *  is an ordinary task. cue/search.h has the searches that run within a trial. */
#ifndef KM_STUDY_BISECTION_H
#define KM_STUDY_BISECTION_H

#include "base/text.h"
#include "study/keys.h"

/** Sets up the bisection of a resolved point, along `key`. The caller has set its `most_targets`.
 *  Returns why the search is impossible, or an empty phrase. */
km_phrase km_bisection_start(km_task *point, const km_key *key);

/** Gives the searched key, and all that follows from it, the value at the task's `probe`. The task
 *  must have parameters of its own if one of them is searched. */
void km_bisection_move(km_task *task);

/** Returns the searched key's value at a position. */
double km_bisection_value(const km_task *task, int64_t position);

/** Returns the bracket that is left after a step in which this share of the trials is retrieved. */
km_bisection km_bisection_narrowed(const km_task *step, double retrieved);

/** Returns the middle of that bracket if it is the seed's last, and otherwise NaN. */
double km_bisection_edge(const km_task *step, double retrieved);

/** Returns the width of a seed's last bracket. */
double km_bisection_width(const km_task *point);

/** Returns the most steps that plain bisection takes to reach a seed's last bracket. */
size_t km_bisection_steps(const km_task *point);

#endif
