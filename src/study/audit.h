/** Finds keys that a study sets but that have no effect, or probably not the intended one. */
#ifndef KM_STUDY_AUDIT_H
#define KM_STUDY_AUDIT_H

#include "study/spec.h"

/** Refuses a key that no pattern source of the study uses, and a graph's key without graph.kind. */
km_status km_audit_applicable(const km_spec *spec, km_error *err);

/** Refuses a parameter that none of the study's functions takes. Call it after km_expand. */
km_status km_audit_parameters(const km_spec *spec, const km_study *study, km_error *err);

/** Warns if tasks use one given J with random patterns that differ from seed to seed. */
km_status km_audit_seeds(const km_study *study, const km_log *log, km_error *err);

/** Warns of keys that no task uses, and of doubtful values, such as a sigma in degrees. */
void km_audit_settings(const km_spec *spec, const km_study *study, const km_log *log);

#endif
