/** Studies from text, with a stand-in for the pattern readers. */
#ifndef KM_TESTS_STUDY_SUPPORT_H
#define KM_TESTS_STUDY_SUPPORT_H

#include "base/allocation.h"
#include "study/identity.h"
#include "study/read.h"
#include "study/values/scalar.h"
#include "suite.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/** Three lines that make a whole study. */
#define SMALL "N: 100\nP: 10\nsigma: 1\n"

/** What the latest parse logged, a line each, and how often it measured. */
extern char notes[4096];
extern size_t measurements;

/** Logs to `notes`. The alphabet has a pattern a letter; a file has 12, of 6x4 unless resampled.
 *  Pixels depend on the size and on the font's or file's base name. "missing" cannot be read. */
km_study_options test_options(void);

/** Parses bytes that are said to come from /lab/study.yaml. The study lasts until the next call. */
km_status parse_bytes(const char *text, size_t size, km_study_options options,
                      const km_study **out);

/** The same for text, with the --set arguments that follow it. The first ends the test on failure.
 */
#define STUDY(...) accepted((const char *const[]){__VA_ARGS__, NULL})
#define ASSERT_REFUSED(words, ...)                                                                 \
  ASSERT_FAILS(attempted((const char *const[]){__VA_ARGS__, NULL}), KM_ERR_INPUT, words)
const km_study *accepted(const char *const *arguments);
km_status attempted(const char *const *arguments);

/** Asserts a column's values, as text with spaces between. */
#define ASSERT_COLUMN(study, name, values) assert_column(study, name, values, __FILE__, __LINE__)
void assert_column(const km_study *study, const char *name, const char *values, const char *file,
                   unsigned line);

/** `head`, `count` copies of `piece`, and `tail`. The caller frees it. */
char *repeated(const char *head, const char *piece, size_t count, const char *tail);

#endif
