#include "base/sha256.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { BLOCK = 64, ROUNDS = 64, WORDS = 8 };

typedef struct {
  uint32_t state[WORDS], constants[ROUNDS];
} hasher;

static uint32_t fraction_bits(double root) { return (uint32_t)ldexp(root - floor(root), 32); }

/* The state starts from the square roots of the first primes, and the rounds add the cube roots. */
static hasher start(void) {
  hasher h;
  for (int number = 2, found = 0; found < ROUNDS; number++) {
    int divisor = 2;
    while (number % divisor) divisor++;
    if (divisor < number) continue;
    if (found < WORDS) h.state[found] = fraction_bits(sqrt(number));
    h.constants[found++] = fraction_bits(cbrt(number));
  }
  return h;
}

static uint32_t turn(uint32_t word, int bits) { return word >> bits | word << (32 - bits); }

static void absorb(hasher *hash, const unsigned char *block) {
  uint32_t w[ROUNDS];
  for (int k = 0; k < 16; k++, block += 4)
    w[k] = (uint32_t)block[0] << 24 | (uint32_t)block[1] << 16 | (uint32_t)block[2] << 8 | block[3];
  for (int k = 16; k < ROUNDS; k++)
    w[k] = w[k - 16] + (turn(w[k - 15], 7) ^ turn(w[k - 15], 18) ^ w[k - 15] >> 3) + w[k - 7] +
           (turn(w[k - 2], 17) ^ turn(w[k - 2], 19) ^ w[k - 2] >> 10);
  uint32_t *s = hash->state;
  uint32_t a = s[0], b = s[1], c = s[2], d = s[3], e = s[4], f = s[5], g = s[6], h = s[7];
  for (int k = 0; k < ROUNDS; k++) {
    const uint32_t first = h + (turn(e, 6) ^ turn(e, 11) ^ turn(e, 25)) + ((e & f) ^ (~e & g)) +
                           hash->constants[k] + w[k];
    const uint32_t second = (turn(a, 2) ^ turn(a, 13) ^ turn(a, 22)) + ((a & b) ^ (c & (a ^ b)));
    h = g, g = f, f = e, e = d + first, d = c, c = b, b = a, a = first + second;
  }
  s[0] += a, s[1] += b, s[2] += c, s[3] += d, s[4] += e, s[5] += f, s[6] += g, s[7] += h;
}

bool km_sha256_of_stream(FILE *in, char digits[KM_SHA256_DIGITS + 1]) {
  hasher h = start();
  unsigned char blocks[2 * BLOCK];
  uint64_t bits = 0;
  size_t rest;
  for (; (rest = fread(blocks, 1, BLOCK, in)) == BLOCK; bits += (uint64_t)8 * BLOCK)
    absorb(&h, blocks);
  bits += 8 * rest;

  /* The padding is a set bit, then zeros, and the length in the last eight bytes of a block. */
  memset(blocks + rest, 0, sizeof blocks - rest);
  blocks[rest] = 0x80;
  const size_t end = rest < BLOCK - 8 ? BLOCK : sizeof blocks;
  for (size_t k = 0; k < 8; k++) blocks[end - 1 - k] = (unsigned char)(bits >> 8 * k);
  for (size_t at = 0; at < end; at += BLOCK) absorb(&h, blocks + at);
  for (size_t k = 0; k < WORDS; k++) snprintf(digits + 8 * k, 9, "%08" PRIx32, h.state[k]);
  return !ferror(in);
}
