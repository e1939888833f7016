/** Finds keys that a study sets but that have no effect, or hardly the one that is meant. */
#ifndef KM_STUDY_AUDIT_H
#define KM_STUDY_AUDIT_H

#include "study/spec.h"

/** Refuses a key that applies to none of the study's sources. */
km_status km_audit_sources(const km_spec *spec, km_error *err);

/** Warns of each key that no task's rule or integrator reads. A file that states all such keys, as
 *  a resolved study does, was written by the program, so then only overrides get a warning. */
void km_audit_readers(const km_spec *spec, const km_study *study, const km_log *log);

/** Warns if one matrix of given weights meets the random patterns of several seeds. */
km_status km_audit_seeds(const km_study *study, const km_log *log, km_error *err);

#endif
