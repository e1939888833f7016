#include "base/allocation.h"
#include "base/random.h"
#include "suite.h"

#include <float.h>
#include <math.h>

static const km_random_key example = {KM_RANDOM_NOISE, 7, 484, 3, 5, 0.75};

static double first_of(km_random_key key) {
  double value;
  km_random_uniform(&key, 0, 1, &value);
  return value;
}

static void check_bits(km_random_key key, const uint64_t known[4]) {
  double values[4];
  km_random_uniform(&key, 0, 4, values);
  for (size_t k = 0; k < 4; k++) CU_ASSERT(values[k] == ldexp((double)(known[k] >> 11), -53));
}

/* Known answers of Philox4x64-10, from NumPy: for zeros, and for words that overflow at once. */
static void the_generator_is_philox(void) {
  check_bits((km_random_key){0}, (uint64_t[]){0x16554d9eca36314c, 0xdb20fe9d672d0fdc,
                                              0xd7e772cee186176b, 0x7e68b68aec7ba23b});
  const uint64_t most = UINT64_MAX;
  check_bits(
      (km_random_key){KM_RANDOM_PROBE, most, most, most, most, DBL_MAX},
      (uint64_t[]){0x49d7113bd498352f, 0xa70bc2ee7191fca1, 0x11d07e954fa1b5f1, 0xf4e56025c98e0f11});
}

/* The values are from NumPy's Philox, given the same key and counter. */
static void a_seed_keeps_its_meaning(void) {
  const double uniform[] = {0.435099193032742,  0.06466913339480385, 0.26549347991090855,
                            0.7212707040457464, 0.24289162779831153, 0.8418793314153361};
  const double normal[] = {-0.10530768070375658, -0.7063653911742189,  -0.9635534473495116,
                           0.9091693894043257,   -0.47482579374519485, 0.6313801589355534};
  double values[6];
  km_random_uniform(&example, 0, 6, values);
  for (size_t k = 0; k < 6; k++) CU_ASSERT(values[k] == uniform[k]);
  km_random_normal(&example, 6, values);
  for (size_t k = 0; k < 6; k++) ASSERT_AT_MOST(fabs(values[k] - normal[k]), 1e-15);
}

static void every_member_of_a_key_names_another_sequence(void) {
  const km_random_key keys[] = {{0},
                                {.purpose = KM_RANDOM_PATTERN},
                                {.purpose = KM_RANDOM_NOISE},
                                {.seed = 1},
                                {.seed = UINT64_C(1) << 63},
                                {.n = 1},
                                {.pattern = 1},
                                {.pattern = UINT64_C(1) << 32},
                                {.trial = 1},
                                {.trial = UINT64_C(1) << 32},
                                {.sigma = 1},
                                {.sigma = 1 + 0x1p-52}};
  for (size_t a = 0; a < KM_COUNT(keys); a++)
    for (size_t b = 0; b < a; b++) CU_ASSERT(first_of(keys[a]) != first_of(keys[b]));
  CU_ASSERT(first_of((km_random_key){.sigma = -0.0}) == first_of(keys[0]));
}

static void a_sequence_is_the_same_however_it_is_cut(void) {
  enum { SIZE = 23 };
  double uniform[SIZE], normal[SIZE], piece[SIZE + 1];
  km_random_uniform(&example, 0, SIZE, uniform);
  km_random_normal(&example, SIZE, normal);
  for (size_t count = 0; count <= SIZE; count++) {
    piece[count] = 99;
    km_random_uniform(&example, SIZE - count, count, piece);
    for (size_t k = 0; k < count; k++) CU_ASSERT(piece[k] == uniform[SIZE - count + k]);
    km_random_normal(&example, count, piece);
    for (size_t k = 0; k < count; k++) CU_ASSERT(piece[k] == normal[k]);
    CU_ASSERT(piece[count] == 99);
  }
}

enum { DRAWS = 400000 };

/* Each of the first four moments is within four standard errors. */
static void check_moments(const double *values, const double moments[9]) {
  for (size_t power = 1; power <= 4; power++) {
    double sum = 0;
    for (size_t k = 0; k < DRAWS; k++) sum += pow(values[k], (double)power);
    const double variance = moments[2 * power] - moments[power] * moments[power];
    ASSERT_AT_MOST(fabs(sum / DRAWS - moments[power]), 4 * sqrt(variance / DRAWS));
  }
}

static void uniform_numbers_have_uniform_moments(void) {
  double *values = km_test_allocate(DRAWS, sizeof *values);
  km_random_uniform(&example, 0, DRAWS, values);
  check_moments(values,
                (double[]){1, 1. / 2, 1. / 3, 1. / 4, 1. / 5, 1. / 6, 1. / 7, 1. / 8, 1. / 9});
}

static void normal_numbers_have_normal_moments_and_no_memory(void) {
  double *values = km_test_allocate(DRAWS + 1, sizeof *values);
  km_random_normal(&example, DRAWS + 1, values);
  check_moments(values, (double[]){1, 0, 1, 0, 3, 0, 15, 0, 105});
  for (size_t k = 0; k < DRAWS; k++) values[k] *= values[k + 1];
  check_moments(values, (double[]){1, 0, 1, 0, 9, 0, 225, 0, 11025});
}

KM_SUITE(KM_TEST(the_generator_is_philox), KM_TEST(a_seed_keeps_its_meaning),
         KM_TEST(every_member_of_a_key_names_another_sequence),
         KM_TEST(a_sequence_is_the_same_however_it_is_cut),
         KM_TEST(uniform_numbers_have_uniform_moments),
         KM_TEST(normal_numbers_have_normal_moments_and_no_memory))
