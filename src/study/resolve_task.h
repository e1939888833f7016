/** Turns one combination of values into a task: finds N and P, and refuses what has no meaning. */
#ifndef KM_STUDY_RESOLVE_TASK_H
#define KM_STUDY_RESOLVE_TASK_H

#include "study/inputs.h"
#include "study/spec.h"

typedef struct {
  km_inputs *inputs;
  unsigned save, sources; /**< Of the whole study. */
  km_task blank; /**< The table's defaults, and missing values for the keys that have none. */
  const km_axis *shared_n; /**< The study's own N, if random patterns use it. */
} km_task_resolver;

km_status km_task_resolver_start(km_task_resolver *resolver, const km_spec *spec, km_inputs *inputs,
                                 km_error *err);

/** Completes a task that holds one value of each axis of `layer`, and `blank` elsewhere. */
km_status km_resolve_task(km_task_resolver *resolver, const km_layer *layer, km_task *task,
                          km_error *err);

#endif
