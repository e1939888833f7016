/** Counter-based random numbers, so that no result depends on which rank computes it or when. They
 *  define what a seed means: changing anything here changes every published number. */
#ifndef KM_BASE_RANDOM_H
#define KM_BASE_RANDOM_H

#include <stddef.h>
#include <stdint.h>

typedef enum {
  KM_RANDOM_PATTERN = 1,
  KM_RANDOM_NOISE = 2,
  KM_RANDOM_OCCLUSION = 3,
  KM_RANDOM_FREQUENCY = 4,
  KM_RANDOM_PROBE = 5,
  KM_RANDOM_SURROGATE = 6,
  KM_RANDOM_HEAT = 7,
  KM_RANDOM_FLIP = 8,
  KM_RANDOM_DILUTION = 9,
  KM_RANDOM_CHOICE = 10,
  KM_RANDOM_HOLE = 11,
  KM_RANDOM_LINKS = 12,
  KM_RANDOM_REWIRING = 13,
  KM_RANDOM_MISMATCH = 14,
  KM_RANDOM_KRYLOV = 15
} km_random_purpose;

/** Identifies one random sequence. Members that its purpose does not depend on stay 0. */
typedef struct {
  km_random_purpose purpose;
  uint64_t seed, n, pattern, trial;
  double sigma;
} km_random_key;

/** Writes `count` items of the key's sequence, from item `first` on, uniform on [0, 1). */
void km_random_uniform(const km_random_key *key, size_t first, size_t count, double *out);

/** Writes the first `count` standard normal numbers of the key's sequence. */
void km_random_normal(const km_random_key *key, size_t count, double *out);

#endif
