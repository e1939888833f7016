/** Signs that patterns are not what their owner takes them for: an outlying row or column, radians
 *  read as greys, and states that the mapping merges. Every format passes through here. */
#ifndef KM_PATTERNS_SCREENING_H
#define KM_PATTERNS_SCREENING_H

#include "base/error.h"
#include "patterns/settings.h"

#include <stdbool.h>

/** A summary of some values. Starts zeroed. */
typedef struct {
  size_t count, fractions;
  double lowest, highest, sum;
} km_pixel_summary;

/** The values at the two ends of an axis, and those in between. */
typedef struct {
  km_pixel_summary first, middle, last;
  size_t length;
} km_ends;

/** Of a file's values before any scaling. Starts zeroed. */
typedef struct {
  km_ends patterns, rows, columns;
  bool is_flat, is_image;
  size_t steps_of_first, steps_of_last; /**< How often an end column rose by exactly 1. */
  double previous_first, previous_last;
} km_screening;

/** Takes a pattern, each of whose values counts `gain` times. */
void km_screening_add(km_screening *screening, const double *values, km_shape shape, double gain);

/** Warns of all that is doubtful. */
void km_screening_report(const km_screening *screening, const km_pattern_settings *settings,
                         const km_log *log);

/** How many leading patterns have no black pixel, no white one and no grey one. Starts zeroed. */
typedef struct {
  size_t patterns, without_black, without_white, without_grey;
} km_shades;

/** Takes a pattern of pixels in [0, 1]. */
void km_shades_add(km_shades *shades, const double *pixels, size_t n);

/** Refuses a mapping that merges the stored patterns' only two states, and warns, unless `*warned`,
 *  of one that merges any. */
km_status km_shades_check(const km_shades *shades, const km_pattern_settings *settings,
                          const km_log *log, bool *warned, km_error *err);

#endif
