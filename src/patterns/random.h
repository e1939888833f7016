/** Random patterns, made afresh whenever they are read. */
#ifndef KM_PATTERNS_RANDOM_H
#define KM_PATTERNS_RANDOM_H

#include "base/phases.h"
#include "patterns/settings.h"

typedef struct {
  uint64_t seed;
  int64_t levels;
  int mapping;
} km_random_patterns;

/** `source` must outlive the result. A pattern does not depend on `count`. */
km_phases km_random_phases(const km_random_patterns *source, size_t count, size_t n);

/** The expected value of u^power over a pixel's levels, where u = exp(-i alpha). */
double complex km_random_moment(const km_random_patterns *source, int power);

#endif
