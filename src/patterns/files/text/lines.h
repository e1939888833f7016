/** The lines of a text file, whatever its encoding and line ends. */
#ifndef KM_PATTERNS_FILES_TEXT_LINES_H
#define KM_PATTERNS_FILES_TEXT_LINES_H

#include "patterns/files/stream.h"

typedef struct {
  km_stream *stream;
  size_t unit_size; /**< 1 for UTF-8 and code pages, 2 for UTF-16, 4 for UTF-32. */
  bool big_endian, after_return;
  size_t breaks, length, capacity;

  char *text;     /**< The current line, without its end. Breaks within quotes become spaces. */
  km_place place; /**< Where it starts. */
  bool is_comment, at_end;
} km_lines;

/** Starts at the head of the stream. The caller frees `text`. */
km_lines km_lines_start(km_stream *stream);

/** Reads a line, or sets `at_end`. A comment comes without its mark. */
km_status km_lines_next(km_lines *lines, km_error *err);

#endif
