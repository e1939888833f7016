/** What the fuzz targets share. */
#ifndef KM_TESTS_FUZZ_H
#define KM_TESTS_FUZZ_H

#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/** Unlike assert, also in a release build. */
#define INSIST(condition)                                                                          \
  ((condition) ? (void)0                                                                           \
               : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), abort()))

/** Whatever a file holds, a message about it is one line that is safe to show on a terminal. */
static inline void insist_on_printable(const char *message) {
  INSIST(*message);
  while (*message) INSIST(km_is_printable(km_utf8_next(&message)));
}

/** The same as a km_log's `write`. */
static inline void check_log_line(void *context, km_severity severity, const char *line) {
  (void)context, (void)severity;
  insist_on_printable(line);
}

#endif
