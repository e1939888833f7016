/** From pixels to phases. */
#ifndef KM_PATTERNS_MAPPING_H
#define KM_PATTERNS_MAPPING_H

#include "patterns/settings.h"

#include <math.h>

/** The phase of grey level `level`, a whole number below `levels`. With continuous levels (0) it
 *  is the pixel itself. Two levels give exactly 0 and M_PI under either mapping. */
static inline double km_level_phase(double level, int64_t levels, int mapping) {
  if (mapping == KM_FULL_CIRCLE) return 2 * M_PI * (levels ? level / (double)levels : level);
  return M_PI * (levels ? level / (double)(levels - 1) : level);
}

/** The phase of a pixel in [0, 1], rounded to the nearest level. */
static inline double km_pixel_phase(double pixel, int64_t levels, int mapping) {
  return km_level_phase(levels ? round(pixel * (double)(levels - 1)) : pixel, levels, mapping);
}

#endif
