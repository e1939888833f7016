/** The first rows of a text file, from which its layout is worked out. */
#ifndef KM_PATTERNS_FILES_TEXT_SAMPLE_H
#define KM_PATTERNS_FILES_TEXT_SAMPLE_H

#include "patterns/files/text/row.h"

enum { KM_SAMPLE_ROWS = 200 };

typedef struct {
  bool is_matrix; /**< True if the file holds weights or a graph, whose numbers may be complex. */
  char separator;
  km_row rows[KM_SAMPLE_ROWS]; /**< The first `count` rows that are neither blank nor comments. */
  size_t count;
  bool is_whole; /**< True if the sample reached the end of the file. */
  /** The last comment above the rows, which is where numpy.savetxt puts a header. */
  km_row comment;
} km_sample;

/** Finds the separator, and splits the first rows at it. Clear the sample even after a failure. */
km_status km_sample_take(km_stream *stream, bool is_matrix, km_sample *sample, km_error *err);

/** Takes a sample of an edge list. Its separator is the first of tab, semicolon, bar and comma that
 *  sets the links' ends apart, and otherwise white space. Clear the sample even after a failure. */
km_status km_sample_take_links(km_stream *stream, km_sample *sample, km_error *err);
void km_sample_clear(km_sample *sample);

/** Returns the first row that is not a title of one word, such as Excel's "sep=,", or the last row
 *  if all are titles. */
const km_row *km_sample_top(const km_sample *sample);

/** Counts the rows of the whole file that are neither blank nor comments. */
km_status km_sample_count_rows(const km_sample *sample, km_stream *stream, size_t *count,
                               km_error *err);

#endif
