/** The paper's "Gaussian mask". */
#ifndef KM_PATTERNS_BLUR_H
#define KM_PATTERNS_BLUR_H

#include "base/error.h"
#include "patterns/settings.h"

/** Blurs `count` pictures with a Gaussian of deviation `width` pixels and reflecting edges, and
 *  rescales each to [0, 1]. A constant picture is left as it is. */
km_status km_blur(double *pictures, size_t count, km_shape shape, double width, km_error *err);

#endif
