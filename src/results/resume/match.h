/** Decides whether a file's finished work belongs to a study, and where. */
#ifndef KM_RESULTS_RESUME_MATCH_H
#define KM_RESULTS_RESUME_MATCH_H

#include "results/reader.h"

/** A key in which two studies differ when taken task by task; NULL if they differ at most in their
 *  names, paths and `compute.*`. It is "threshold" only if nothing else differs and no search
 *  depends on it. */
const char *km_match_studies(const km_study *a, const km_study *b);

/** Sets `destination[r]` to a row of `selection` for each row r of `reader` that has finished
 *  trials, never the same one twice. KM_ERR_INPUT, with the key named, if work would be lost or the
 *  file cannot take the study. The file's study and finished trials must have been loaded. */
km_status km_match_rows(km_reader *reader, const km_selection *selection, size_t *destination,
                        km_error *err);

#endif
