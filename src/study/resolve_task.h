/** Turns one combination of values into a task: finds N and P, and refuses conflicting keys. */
#ifndef KM_STUDY_RESOLVE_TASK_H
#define KM_STUDY_RESOLVE_TASK_H

#include "study/inputs.h"

typedef struct {
  km_inputs inputs;
  unsigned sources;        /**< Bit s is set if some task of the study has the pattern source s. */
  km_task blank;           /**< A task with the key table's defaults, and every other key unset. */
  const km_axis *shared_n; /**< The N outside the cases, if generated patterns use it; or NULL. */
} km_task_resolver;

/** Completes a resolver in which `inputs` is set and all else is zero. */
km_status km_task_resolver_start(km_task_resolver *resolver, const km_spec *spec, km_error *err);

/** Completes a task that began as `blank` and was given one value from each axis of `layer`. */
km_status km_resolve_task(km_task_resolver *resolver, const km_layer *layer, km_task *task,
                          km_error *err);

/** Sets up and checks the search of a resolved task. `stated` is that task before it was resolved.
 */
km_status km_resolve_search(km_task_resolver *resolver, const km_layer *layer,
                            const km_task *stated, km_task *task, km_error *err);

#endif
