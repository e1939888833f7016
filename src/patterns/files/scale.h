/** Which values in a file mean black and white. */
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

/** The settings' values. For those not given: 0 and `full_scale` in an image format, else 0 and 1
 *  if the range lies between them, else its ends. */
km_scale km_scale_choose(const km_pattern_settings *settings, double full_scale,
                         km_value_range range);

/** Refuses a black that is not below white, unless the study gives both. */
km_status km_scale_check(km_scale scale, const km_pattern_settings *settings, km_error *err);

/** Maps values to [0, 1], clipping those beyond. */
void km_scale_apply(km_scale scale, double *values, size_t n);

/** Says what the values were and how they were taken. */
void km_scale_report(const km_pattern_settings *settings, double full_scale, km_value_range range,
                     const km_log *log);

#endif
