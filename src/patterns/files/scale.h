/** Decides which values in a file mean black and white, and scales the values to pixels. */
#ifndef KM_PATTERNS_FILES_SCALE_H
#define KM_PATTERNS_FILES_SCALE_H

#include "base/text.h"
#include "patterns/settings.h"

typedef struct {
  double lowest, highest;
} km_value_range;

typedef struct {
  double black, white;
} km_scale;

/** Returns the black and white that the settings give. The defaults are 0 and `full_scale` if that
 *  is not 0; otherwise 0 and 1 if `range` lies within [0, 1]; and otherwise the ends of `range`. */
km_scale km_scale_choose(const km_pattern_settings *settings, double full_scale,
                         km_value_range range);

/** Refuses a black that is not below white, unless the study gives both. */
km_status km_scale_check(km_scale scale, const km_pattern_settings *settings, km_error *err);

/** Maps values linearly, in place, so that black is 0 and white is 1, and clips them to [0, 1]. */
void km_scale_apply(km_scale scale, double *values, size_t n);

/** Logs the range of the values and the scale chosen. Warns if values are clipped or the images are
 *  nearly black. */
void km_scale_report(const km_pattern_settings *settings, double full_scale, km_value_range range,
                     const km_log *log);

#endif
