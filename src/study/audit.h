/** Finds statements that have no effect, since their author expects one. */
#ifndef KM_STUDY_AUDIT_H
#define KM_STUDY_AUDIT_H

#include "study/sketch.h"

/** Refuses a key that applies to none of the study's sources. */
km_status km_audit_sources(const km_sketch *sketch, km_error *err);

/** Warns of each key that no task's rule or integrator reads. A file that states all such keys, as
 *  a resolved study does, is a record and expects nothing of them; only overrides count then. */
void km_audit_readers(const km_sketch *sketch, const km_study *study, const km_log *log);

#endif
