/** Standard normal numbers in vectors, for the thermal noise. Each is a function of a key and a
 *  counter alone. Instruction sets and precisions differ only in its rounding. */
#ifndef KM_DYNAMICS_SIMD_NOISE_H
#define KM_DYNAMICS_SIMD_NOISE_H

#include "dynamics/kernel.h"
#include "dynamics/simd/sine.h"

#include <string.h>

typedef uint32_t words __attribute__((vector_size(WIDTH * sizeof(uint32_t))));
typedef int32_t signed_words __attribute__((vector_size(WIDTH * sizeof(int32_t))));

enum { NORMALS = 4 }; /* The number of normal deviates that one counter yields. */

/** A km_noise in each lane of a vector. */
typedef struct {
  words key[4], step[2];
  vector deviation;
} noise_vector;

/** Packs the updates' noise into vectors. Element k comes from `updates[k * stride]`. */
INLINE noise_vector noise_in_lanes(const km_update *updates, size_t stride) {
  uint32_t key[4][WIDTH], step[2][WIDTH];
  real deviation[WIDTH];
  for (size_t k = 0; k < WIDTH; k++) {
    const km_noise *own = &updates[k * stride].noise;
    for (size_t j = 0; j < 4; j++) key[j][k] = own->key[j];
    step[0][k] = (uint32_t)own->step;
    step[1][k] = (uint32_t)(own->step >> 32);
    deviation[k] = (real)own->deviation;
  }
  noise_vector noise;
  memcpy(noise.key, key, sizeof key);
  memcpy(noise.step, step, sizeof step);
  memcpy(&noise.deviation, deviation, sizeof deviation);
  return noise;
}

INLINE words rotated(words x, int bits) { return x << bits | x >> (32 - bits); }

/* Threefry4x32-20 (Salmon, Moraes, Dror and Shaw, 2011) turns the counter `x` into random bits.
 * Unlike Philox it needs no wide multiplication, which vectors lack. */
INLINE void threefry(const words key[4], words x[4]) {
  static const int rotations[8][2] = {{10, 26}, {11, 21}, {13, 27}, {23, 5},
                                      {6, 20},  {17, 11}, {25, 10}, {18, 20}};
  const words keys[] = {key[0], key[1], key[2], key[3],
                        key[0] ^ key[1] ^ key[2] ^ key[3] ^ 0x1BD11BDA};
  for (int j = 0; j < 4; j++) x[j] += keys[j];
#pragma GCC unroll 20
  for (int round = 0; round < 20; round++) {
    const int first = round % 2 ? 3 : 1, second = 4 - first, injections = (round + 1) / 4;
    x[0] += x[first];
    x[first] = rotated(x[first], rotations[round % 8][0]) ^ x[0];
    x[2] += x[second];
    x[second] = rotated(x[second], rotations[round % 8][1]) ^ x[2];
    if (round % 4 < 3) continue;
#pragma GCC unroll 4
    for (int j = 0; j < 4; j++) x[j] += keys[(injections + j) % 5];
    x[3] += (uint32_t)injections;
  }
}

/* Returns log x for x > 0, as e log 2 + log m with m near 1, by the series of atanh for log m. */
INLINE vector logarithm(vector x) {
  const int digits = BY_PRECISION(23, 52);
  const vector rounder = splat(BY_PRECISION(0x1p23F, 0x1p52));
  const vector_bits biased = (vector_bits)(x * (real)M_SQRT2) >> digits;
  const vector e = (vector)(biased | (vector_bits)rounder) - (rounder + BY_PRECISION(127, 1023));
  const vector m = (vector)((vector_bits)x - (biased << digits) + (vector_bits)splat(1));
  const vector s = (m - 1) / (m + 1), square = s * s;
  vector sum = {0};
#pragma GCC unroll 10
  for (int power = BY_PRECISION(9, 19); power > 0; power -= 2)
    sum = fused(sum, square, splat((real)(2.0 / power)));
  return fused(e, splat((real)M_LN2), s * sum);
}

/* Maps random bits to a uniform number from -1 to 1. */
INLINE vector as_fraction(words bits) {
  return __builtin_convertvector((signed_words)bits, vector) * (real)0x1p-31;
}

/** Writes the step's noise for one `counter`, by Box-Muller. It is at most 6.6 deviations. */
INLINE void draw_normals(const noise_vector *noise, words counter, vector out[NORMALS]) {
  words x[] = {counter, noise->step[0], noise->step[1], {0}};
  threefry(noise->key, x);
  for (size_t j = 0; j < NORMALS; j += 2) {
    const vector radius = square_root(-2 * logarithm(as_fraction(x[j] >> 1 | 1)));
    const spin direction = spin_of(as_fraction(x[j + 1]) * (real)M_PI);
    out[j] = noise->deviation * radius * direction.cos;
    out[j + 1] = noise->deviation * radius * direction.sin;
  }
}

#endif
