/** Reads the lines of a text file, whatever its encoding and line ends. */
#ifndef KM_PATTERNS_FILES_TEXT_LINES_H
#define KM_PATTERNS_FILES_TEXT_LINES_H

#include "patterns/files/stream.h"

typedef struct {
  km_stream *stream;
  /** The bytes in a code unit: 1 for UTF-8 and code pages, 2 for UTF-16, 4 for UTF-32. */
  size_t unit_size;
  bool big_endian, after_return;
  size_t breaks, length, capacity;

  char *text;     /**< The current line, without its end. Breaks within quotes become spaces. */
  km_place place; /**< The file and the line on which `text` starts. */
  bool is_comment, at_end;
} km_lines;

/** Rewinds the stream and detects its encoding. The caller frees the result's `text`. */
km_lines km_lines_start(km_stream *stream);

/** Reads the next line into `text`, or sets `at_end`. For a comment, sets `is_comment` and removes
 *  the marker, such as "#". */
km_status km_lines_next(km_lines *lines, km_error *err);

#endif
