/** Pattern files made from bytes, and read back. */
#ifndef KM_TESTS_PATTERNS_SUPPORT_H
#define KM_TESTS_PATTERNS_SUPPORT_H

#include "base/allocation.h"
#include "patterns/pixels.h"
#include "suite.h"

#include <math.h>
#include <string.h>

/** What the latest reading gave and logged. They last until the next. */
extern km_pixels pixels;
extern char notes[8192];

/** For the next reading only, after which they are the defaults again. */
extern km_pattern_settings settings;

/** Reads a file of these bytes twice, and checks that the extent does not depend on `keep`. */
km_status read_bytes(const void *bytes, size_t size);
#define READ(literal) read_bytes(literal, sizeof(literal) - 1)

#define ASSERT_REFUSED(literal, words) ASSERT_FAILS(READ(literal), KM_ERR_INPUT, words)
#define ASSERT_NOTED(words) CU_ASSERT_PTR_NOT_NULL(strstr(notes, words))

/** All the pixels of the latest reading are these, to within rounding. */
#define ASSERT_PIXELS(...)                                                                         \
  ASSERT_AT_MOST(distance_from((const double[]){__VA_ARGS__},                                      \
                               sizeof((const double[]){__VA_ARGS__}) / sizeof(double)),            \
                 1e-15)
double distance_from(const double *expected, size_t count);

#endif
