/** Reads pictures from a font or a file, and blurs and resamples them. */
#ifndef KM_PATTERNS_PIXELS_H
#define KM_PATTERNS_PIXELS_H

#include "base/error.h"
#include "patterns/choice.h"
#include "patterns/names.h"
#include "patterns/screening.h"

typedef struct {
  km_pattern_extent extent;
  double *values;  /**< The kept pictures, row by row. Each has `extent.n` pixels in [0, 1]. */
  bool are_phases; /**< If true, `values` are not pixels but phases in radians. */
  km_shades shades;
} km_pixels;

/** Reads every picture of a source, describes them all in `out->extent`, and keeps those that
 *  `keep` selects, in its order. `log` may be NULL. The caller frees `out->values`, which is NULL
 *  after a failure. */
typedef km_status km_pixel_reader(const km_pattern_settings *settings, km_choice keep,
                                  const km_log *log, km_pixels *out, km_error *err);

km_pixel_reader km_alphabet_read, km_pattern_file_read;

/** Appends to `names` the names that a text file's header or row labels give the pixels. Clear the
 *  list even after a failure. */
km_status km_pattern_file_names(const km_pattern_settings *settings, km_names *names,
                                km_error *err);

/** Blurs `count` pictures in place with a Gaussian whose standard deviation is `width` pixels, with
 *  reflecting edges, and rescales each to [0, 1]. A constant picture is left as it is. */
km_status km_blur(double *pictures, size_t count, km_shape shape, double width, km_error *err);

/** Resamples a picture by area averaging: each pixel of `out` is the mean of `in` over the area
 *  that it covers. */
void km_resample(const double *in, km_shape from, double *out, km_shape to);

#endif
