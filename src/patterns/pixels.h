/** Pictures as a font or a file gives them. */
#ifndef KM_PATTERNS_PIXELS_H
#define KM_PATTERNS_PIXELS_H

#include "base/error.h"
#include "patterns/choice.h"
#include "patterns/names.h"
#include "patterns/screening.h"

typedef struct {
  km_pattern_extent extent;
  double *values;  /**< The pictures that were kept, n pixels in [0, 1] each, row by row. */
  bool are_phases; /**< The values are radians instead, to be stored as they are. */
  km_shades shades;
} km_pixels;

/** Describes all the pictures that there are, and keeps those of `keep`, in its order. Notes say
 *  what was read. The caller frees `values`, which is NULL after a failure. */
typedef km_status km_pixel_reader(const km_pattern_settings *settings, km_choice keep,
                                  const km_log *log, km_pixels *out, km_error *err);

km_pixel_reader km_alphabet_read, km_pattern_file_read;

/** Enters the names that a text's header or labels give the pixels. Clear them in any case. */
km_status km_pattern_file_names(const km_pattern_settings *settings, km_names *names,
                                km_error *err);

/** Blurs `count` pictures with a Gaussian of deviation `width` pixels and reflecting edges, and
 *  rescales each to [0, 1]. A constant picture is left as it is. */
km_status km_blur(double *pictures, size_t count, km_shape shape, double width, km_error *err);

/** Each pixel of `out` is the mean of `in` over the area that it covers. */
void km_resample(const double *in, km_shape from, double *out, km_shape to);

#endif
