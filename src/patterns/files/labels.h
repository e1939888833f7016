/** The labels of a matrix's rows and columns. Oscillators are in the order of the columns. */
#ifndef KM_PATTERNS_FILES_LABELS_H
#define KM_PATTERNS_FILES_LABELS_H

#include "base/arena.h"
#include "patterns/files/collector.h"

typedef struct {
  size_t n;
  const char **rows, **columns;
  km_arena *arena; /**< Holds the two lists and their texts. Its creator destroys it. */
} km_labels;

/** Makes room for `n` labels of each kind. Destroy the arena even after a failure. */
km_status km_labels_create(size_t n, km_labels *labels, km_error *err);

/** Replaces a label by a copy in `arena` that undoes what programs do to labels. R turns the column
 *  12 into X12 or V12, and "a b" into a.b; 12 may be written 12.0, and a fraction be rounded to
 *  single precision. Letter case is ignored too. */
km_status km_label_normalise(const char **label, km_arena **arena, km_error *err);

/** Whether the labels count from 0 or from 1, after one stem such as "row" if that is allowed. */
bool km_labels_count_up(const char *const *labels, size_t n, bool may_have_stem);

/** Sets `row_order` in the collector's matrix if the rows are in another order than the columns.
 *  Refuses labels that do not pair up, unless they only number the rows or the columns. May
 *  rewrite the labels. */
km_status km_labels_place(km_labels *labels, km_place place, km_pattern_collector *collector,
                          km_error *err);

#endif
