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
