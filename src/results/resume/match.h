/** These functions decide whether a file's finished work belongs to a study, and in which rows. */
#ifndef KM_RESULTS_RESUME_MATCH_H
#define KM_RESULTS_RESUME_MATCH_H

#include "results/reader.h"

/** Compares two studies point by point, and names a setting in which they differ. Returns NULL if
 *  they differ at most in names, paths and `compute.*`. Returns "threshold" only if nothing else
 *  differs and no search or measure depends on it. */
const char *km_match_studies(const km_study *a, const km_study *b);

/** Sets `destination[r]` to a distinct row of `selection` for each row r that has finished trials.
 *  Returns KM_ERR_INPUT, naming the setting, if work would be lost or the file cannot take the
 *  study. The reader must be loaded as by km_reader_load. */
km_status km_match_rows(km_reader *reader, const km_selection *selection, size_t *destination,
                        km_error *err);

#endif
