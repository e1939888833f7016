/** The first rows of a text file, from which its layout is worked out. */
#ifndef KM_PATTERNS_FILES_TEXT_SAMPLE_H
#define KM_PATTERNS_FILES_TEXT_SAMPLE_H

#include "patterns/files/text/row.h"

enum { KM_SAMPLE_ROWS = 200 };

typedef struct {
  bool is_matrix; /**< Of weights, which may be complex. */
  char separator;
  km_row rows[KM_SAMPLE_ROWS]; /**< Neither blank nor comments. */
  size_t count;
  bool is_whole;  /**< The file has no more rows. */
  km_row comment; /**< The last one above them, which is where numpy.savetxt puts a header. */
} km_sample;

/** Finds the separator, and splits the first rows at it. Clear the sample even after a failure. */
km_status km_sample_take(km_stream *stream, bool is_matrix, km_sample *sample, km_error *err);

/** Takes a sample as an edge list is split: at the first of tab, semicolon, bar and comma that its
 *  rows have, and otherwise at blanks. Clear the sample even after a failure. */
km_status km_sample_take_links(km_stream *stream, km_sample *sample, km_error *err);
void km_sample_clear(km_sample *sample);

/** The first row that is not a title of one cell, such as Excel's "sep=,". */
const km_row *km_sample_top(const km_sample *sample);

/** Counts the rows of the whole file that are neither blank nor comments. */
km_status km_sample_count_rows(const km_sample *sample, km_stream *stream, size_t *count,
                               km_error *err);

#endif
