/** A study written back as YAML. It keeps its ranges and cases, so it stays about as short. */
#ifndef KM_STUDY_RESOLVED_H
#define KM_STUDY_RESOLVED_H

#include "study/sketch.h"

/** Sets `resolved` and `defaults` of a study whose `name` is set. Refuses a study whose resolved
 *  text would be too large to be read again. */
km_status km_resolved_write(const km_sketch *sketch, km_study *study, km_error *err);

#endif
