/** Makes a task for each combination of a spec's values: the Cartesian product of its axes. */
#ifndef KM_STUDY_EXPAND_H
#define KM_STUDY_EXPAND_H

#include "study/spec.h"

/** Refuses a spec that has more than KM_MAX_TASKS combinations. */
km_status km_expand_check(const km_spec *spec, km_error *err);

/** Fills in the tasks, extents, functions and counts of a study whose `keys`, `save` and `measures`
 *  are set, and drops repeated tasks. Cases come in order. Within a case, the keys that decide the
 *  network vary slowest and sigma fastest; otherwise a key varies slower than later ones. */
km_status km_expand(const km_spec *spec, const km_study_options *options, km_study *study,
                    km_error *err);

#endif
