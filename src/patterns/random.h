/** Random patterns are not stored, but are generated from the seed each time they are read. */
#ifndef KM_PATTERNS_RANDOM_H
#define KM_PATTERNS_RANDOM_H

#include "base/phases.h"
#include "patterns/settings.h"

typedef struct {
  uint64_t seed;
  int64_t levels;
  int mapping;
} km_random_patterns;

/** Returns a view of `count` random patterns of `n` phases. `source` must outlive it. A pattern's
 *  phases do not depend on `count`. */
km_phases km_random_phases(const km_random_patterns *source, size_t count, size_t n);

/** Returns the expected value of exp(-i `power` alpha), where alpha is the phase of a random
 *  pixel. */
double complex km_random_moment(const km_random_patterns *source, int power);

#endif
