/** Matches a study's parameters with what its functions declare. */
#ifndef KM_STUDY_OWN_CODE_H
#define KM_STUDY_OWN_CODE_H

#include "study/inputs.h"
#include "study/spec.h"

/** Loads the functions that a task names, and leaves it only the parameters that they take. So a
 *  built-in rule is not repeated for the values of another rule's parameter. */
km_status km_own_code_resolve(km_inputs *inputs, const km_layer *layer, km_task *task,
                              km_error *err);

/** Refuses a parameter that none of the study's functions takes. They have all been loaded. */
km_status km_own_code_audit(const km_spec *spec, const km_study *study, km_error *err);

#endif
