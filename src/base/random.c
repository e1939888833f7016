#include "base/random.h"

#include <Random123/philox.h>
#include <math.h>
#include <string.h>

enum { BLOCK = 4 };

/* Every member has bits of its own in Philox's key or counter, so sequences cannot collide. */
static void uniform_block(const km_random_key *key, uint64_t block, double out[BLOCK]) {
  const double sigma = key->sigma + 0.0; /* Turns -0 into 0. */
  uint64_t sigma_bits;
  memcpy(&sigma_bits, &sigma, sizeof sigma_bits);
  const philox4x64_key_t philox_key = {{key->seed, key->n << 8 | (uint64_t)key->purpose}};
  const philox4x64_ctr_t counter = {{block, key->pattern, key->trial, sigma_bits}};
  const philox4x64_ctr_t bits = philox4x64(counter, philox_key);
  for (size_t j = 0; j < BLOCK; j++) out[j] = (double)(int64_t)(bits.v[j] >> 11) * 0x1p-53;
}

void km_random_uniform(const km_random_key *key, size_t first, size_t count, double *out) {
  double block[BLOCK];
  for (size_t i = first; i < first + count; i++) {
    if (i == first || i % BLOCK == 0) uniform_block(key, i / BLOCK, block);
    *out++ = block[i % BLOCK];
  }
}

/* Marsaglia's polar method: it needs no sine, and half a logarithm a number. */
void km_random_normal(const km_random_key *key, size_t count, double *out) {
  size_t made = 0;
  for (uint64_t index = 0; made < count; index++) {
    double block[BLOCK];
    uniform_block(key, index, block);
    for (size_t j = 0; j < BLOCK && made < count; j += 2) {
      const double x = 2 * block[j] - 1, y = 2 * block[j + 1] - 1, square = x * x + y * y;
      if (square >= 1 || square == 0) continue;
      const double scale = sqrt(-2 * log(square) / square);
      out[made++] = x * scale;
      if (made < count) out[made++] = y * scale;
    }
  }
}
