/** Reads a study: parses its keys, checks them, and expands their values into tasks. */
#ifndef KM_STUDY_READ_H
#define KM_STUDY_READ_H

#include "study/options.h"

/** Reads a study file. A mistake in it gives KM_ERR_INPUT, and a message with the file and line.
 *  `options` may be NULL. The caller destroys `*out`, which is NULL on failure. */
km_status km_study_load(const char *path, const km_study_options *options, km_study **out,
                        km_error *err);

/** Works like km_study_load on text in memory. Messages and relative paths refer to `path`. */
km_status km_study_parse(const char *text, size_t size, const char *path,
                         const km_study_options *options, km_study **out, km_error *err);

/** Rebuilds a study from what a result file keeps, opening no file. `defaults` may be NULL. */
km_status km_study_restore(const char *resolved, const km_findings *findings, const char *defaults,
                           km_study **out, km_error *err);

#endif
