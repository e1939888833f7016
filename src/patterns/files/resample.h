/** Pictures on another grid. */
#ifndef KM_PATTERNS_FILES_RESAMPLE_H
#define KM_PATTERNS_FILES_RESAMPLE_H

#include "patterns/settings.h"

/** Each pixel of `out` is the mean of `in` over the area that it covers. */
void km_resample(const double *in, km_shape from, double *out, km_shape to);

#endif
