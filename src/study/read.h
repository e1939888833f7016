/** Makes a study: states its keys, checks them, and crosses them into tasks. */
#ifndef KM_STUDY_READ_H
#define KM_STUDY_READ_H

#include "study/options.h"

/** Reads a study file. A mistake is KM_ERR_INPUT, with "file:line". `*out` is NULL on failure. */
km_status km_study_load(const char *path, const km_study_options *options, km_study **out,
                        km_error *err);

/** The same for text that is said to come from `path`. */
km_status km_study_parse(const char *text, size_t size, const char *path,
                         const km_study_options *options, km_study **out, km_error *err);

/** Rebuilds a study from its `resolved`, its findings and its `defaults` (or NULL). */
km_status km_study_restore(const char *resolved, const km_findings *findings, const char *defaults,
                           km_study **out, km_error *err);

#endif
