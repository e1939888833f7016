/** Matches the labels of a matrix's rows and columns. The oscillators are in the order of the
 *  columns. */
#ifndef KM_PATTERNS_FILES_LABELS_H
#define KM_PATTERNS_FILES_LABELS_H

#include "patterns/files/collector.h"

/** Appends to `plain` a canonical form of each label, which undoes what programs do to labels. R
 *  turns the column 12 into X12 or V12, and "a b" into a.b; 12 may be written 12.0, and a fraction
 *  be rounded to single precision. The canonical form is also in lower case. */
km_status km_labels_normalise(const km_names *labels, km_names *plain, km_error *err);

/** Returns whether the labels, of which there must be at least one, count up from 0 or from 1. With
 *  `may_have_prefix` the numbers may follow a common prefix, as in row1, row2. */
bool km_labels_count_up(const km_names *labels, bool may_have_prefix);

/** Matches the labels of a square matrix's rows with those of its columns, and sets the collector's
 *  `matrix->row_order` if their orders differ. Refuses labels that do not pair up, unless they
 *  merely number the rows or the columns. */
km_status km_labels_place(const km_names *rows, const km_names *columns, km_place place,
                          km_pattern_collector *collector, km_error *err);

#endif
