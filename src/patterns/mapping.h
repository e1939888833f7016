/** Maps pixels and grey levels to phases in radians. */
#ifndef KM_PATTERNS_MAPPING_H
#define KM_PATTERNS_MAPPING_H

#include "patterns/settings.h"

#include <math.h>

/** Returns the phase of grey level `level`, a whole number below `levels`. If `levels` is 0, greys
 *  are continuous and `level` is in [0, 1]. Two levels give exactly 0 and M_PI under either
 *  mapping. */
static inline double km_level_phase(double level, int64_t levels, int mapping) {
  if (mapping == KM_FULL_CIRCLE) return 2 * M_PI * (levels ? level / (double)levels : level);
  return M_PI * (levels ? level / (double)(levels - 1) : level);
}

/** Returns the phase of a pixel in [0, 1], after rounding it to the nearest level unless `levels`
 *  is 0. */
static inline double km_pixel_phase(double pixel, int64_t levels, int mapping) {
  return km_level_phase(levels ? round(pixel * (double)(levels - 1)) : pixel, levels, mapping);
}

#endif
