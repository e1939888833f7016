#include "patterns/random.h"

#include "base/random.h"
#include "patterns/mapping.h"

static void read_random(const km_phases *phases, size_t pattern, size_t first, size_t length,
                        double *out) {
  const km_random_patterns *source = phases->source;
  const km_random_key key = {
      .purpose = KM_RANDOM_PATTERN, .seed = source->seed, .n = phases->n, .pattern = pattern};
  km_random_uniform(&key, first, length, out);
  const int64_t levels = source->levels;
  for (size_t i = 0; i < length; i++) {
    const double level = levels ? (double)(int64_t)(out[i] * (double)levels) : out[i];
    out[i] = km_level_phase(level, levels, source->mapping);
  }
}

km_phases km_random_phases(const km_random_patterns *source, size_t count, size_t n) {
  return (km_phases){count, n, read_random, source};
}

double complex km_random_moment(const km_random_patterns *source, int power) {
  /* Above this many levels, the midpoint rule for continuous greys is used. */
  enum { MOST = 1 << 14 };
  const int64_t levels = source->levels <= MOST ? source->levels : 0,
                count = levels ? levels : MOST;
  double complex sum = 0;
  for (int64_t k = 0; k < count; k++) {
    const double level = levels ? (double)k : ((double)k + 0.5) / MOST;
    sum += cexp(-I * power * km_level_phase(level, levels, source->mapping));
  }
  return sum / (double)count;
}
