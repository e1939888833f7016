/** Crosses a spec's axes into tasks. */
#ifndef KM_STUDY_EXPAND_H
#define KM_STUDY_EXPAND_H

#include "study/spec.h"

/** Refuses a spec that has more than KM_MAX_TASKS combinations. */
km_status km_expand_check(const km_spec *spec, km_error *err);

/** Fills in the tasks, extents and counts of a study whose `save` is set. Cases come in order.
 *  Within one, the keys that decide the network vary slowest and sigma fastest, and otherwise the
 *  earlier a key is in the table the slower it varies. */
km_status km_expand(const km_spec *spec, const km_study_options *options, km_study *study,
                    km_error *err);

#endif
