/** Heuristics that warn when a pattern file may not mean what was read: an outlying row or column,
 *  radians read as greys, and black and white mapped to one phase. They apply to every format. */
#ifndef KM_PATTERNS_SCREENING_H
#define KM_PATTERNS_SCREENING_H

#include "base/error.h"
#include "patterns/settings.h"

#include <stdbool.h>

/** Summary statistics of some values, of which `fractions` are not whole numbers. A zeroed struct
 *  describes no values. */
typedef struct {
  size_t count, fractions;
  double lowest, highest, sum;
} km_pixel_summary;

/** Statistics of the values at the first index of an axis, at its last, and at all those in
 *  between. */
typedef struct {
  km_pixel_summary first, middle, last;
  size_t length;
} km_ends;

/** Statistics of a file's values before they are scaled, along each axis. It starts zeroed. */
typedef struct {
  km_ends patterns, rows, columns;
  bool is_flat, is_image;
  /** These count the patterns whose first, or last, value is exactly 1 more than in the previous
   *  pattern, as in an index column. */
  size_t steps_of_first, steps_of_last;
  double previous_first, previous_last;
} km_screening;

/** Adds one pattern to the statistics, with its values multiplied by `gain`. */
void km_screening_add(km_screening *screening, const double *values, km_shape shape, double gain);

/** Logs a warning for each sign of a misreading that the statistics show. */
void km_screening_report(const km_screening *screening, const km_pattern_settings *settings,
                         const km_log *log);

/** Counts the patterns seen, and how many came before the first that has a black pixel, a white
 *  pixel, or a grey pixel. It starts zeroed. */
typedef struct {
  size_t patterns, without_black, without_white, without_grey;
} km_shades;

/** Adds one pattern of `n` pixels in [0, 1] to the counts. */
void km_shades_add(km_shades *shades, const double *pixels, size_t n);

/** Checks the full-circle mapping with continuous levels, which gives black and white one phase.
 *  Refuses it if the first P patterns have both of those and no grey. If they have both and grey
 *  too, or are blurred, it warns unless `*warned`, and then sets that flag. */
km_status km_shades_check(const km_shades *shades, const km_pattern_settings *settings,
                          const km_log *log, bool *warned, km_error *err);

#endif
