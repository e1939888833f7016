#include "base/random.h"

#include <math.h>
#include <string.h>

enum { BLOCK = 4, ROUNDS = 10 };

__extension__ typedef unsigned __int128 product;

/* Philox4x64-10 (Salmon, Moraes, Dror and Shaw, 2011) turns the counter `x` into random bits. */
static void philox(uint64_t key0, uint64_t key1, uint64_t x[BLOCK]) {
  for (int i = 0; i < ROUNDS; i++) {
    const product a = (product)x[0] * 0xD2E7470EE14C6C93, b = (product)x[2] * 0xCA5A826395121157;
    x[0] = (uint64_t)(b >> 64) ^ x[1] ^ key0;
    x[1] = (uint64_t)b;
    x[2] = (uint64_t)(a >> 64) ^ x[3] ^ key1;
    x[3] = (uint64_t)a;
    key0 += 0x9E3779B97F4A7C15;
    key1 += 0xBB67AE8584CAA73B;
  }
}

/* Every member has bits of its own in Philox's key or counter, so sequences cannot collide. */
static void uniform_block(const km_random_key *key, uint64_t block, double out[BLOCK]) {
  const double sigma = key->sigma + 0.0; /* Turns -0 into 0. */
  uint64_t sigma_bits;
  memcpy(&sigma_bits, &sigma, sizeof sigma_bits);
  uint64_t bits[BLOCK] = {block, key->pattern, key->trial, sigma_bits};
  philox(key->seed, key->n << 8 | (uint64_t)key->purpose, bits);
  for (size_t j = 0; j < BLOCK; j++) out[j] = (double)(int64_t)(bits[j] >> 11) * 0x1p-53;
}

void km_random_uniform(const km_random_key *key, size_t first, size_t count, double *out) {
  double block[BLOCK];
  for (size_t i = first; i < first + count; i++) {
    if (i == first || i % BLOCK == 0) uniform_block(key, i / BLOCK, block);
    *out++ = block[i % BLOCK];
  }
}

/* Uses Marsaglia's polar method, which needs no sine, and one logarithm for two numbers. */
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
