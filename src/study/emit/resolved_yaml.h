/** A study written back as YAML. It keeps its ranges and cases, so it stays about as short. */
#ifndef KM_STUDY_EMIT_RESOLVED_YAML_H
#define KM_STUDY_EMIT_RESOLVED_YAML_H

#include "study/spec.h"

/** Sets `resolved` and `defaults` of a study whose `name` is set. Refuses a study whose resolved
 *  text would be too large to be read again. */
km_status km_resolved_yaml_write(const km_spec *spec, km_study *study, km_error *err);

#endif
