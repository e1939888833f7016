#define KM_SIMD_BYTES 16
#define KM_SIMD_DOUBLE 1

#include "dynamics/simd/noise.h"
#include "suite.h"

/* The expected words are those that the algorithm's authors give. */
static void threefry_gives_its_known_answers(void) {
  static const uint32_t zeros[] = {0x9c6ca96a, 0xe17eae66, 0xfc10ecd4, 0x5256a7d8};
  static const uint32_t ones[] = {0x2a881696, 0x57012287, 0xf6c7446e, 0xa16a6732};
  const words both = {0, UINT32_MAX}, key[] = {both, both, both, both};
  words x[] = {both, both, both, both};
  threefry(key, x);
  for (size_t j = 0; j < 4; j++) CU_ASSERT(x[j][0] == zeros[j] && x[j][1] == ones[j]);
}

static void the_logarithm_is_right_to_rounding(void) {
  for (int k = 0; k <= 31000; k++) {
    const double x = exp2(-k / 1000.0);
    CU_ASSERT(fabs(logarithm(splat(x))[0] - log(x)) <= 1e-15 * fabs(log(x)));
  }
}

KM_SUITE(KM_TEST(threefry_gives_its_known_answers), KM_TEST(the_logarithm_is_right_to_rounding))
