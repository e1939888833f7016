#include "base/allocation.h"
#include "patterns/mapping.h"
#include "patterns/random.h"
#include "suite.h"

static double *read_pattern(km_random_patterns source, size_t count, size_t n, size_t pattern) {
  double *out = km_test_allocate(n, sizeof *out);
  const km_phases phases = km_random_phases(&source, count, n);
  phases.read(&phases, pattern, 0, n, out);
  return out;
}

/* The levels are from NumPy's Philox, given the same key and counter. */
static void a_seed_keeps_its_patterns(void) {
  const int levels[] = {1, 3, 3, 2, 6, 6, 1, 6, 4, 7, 3, 7, 4, 1, 4, 2};
  const double *phases = read_pattern((km_random_patterns){1, 8, KM_HALF_CIRCLE}, 3, 484, 2);
  for (size_t i = 0; i < KM_COUNT(levels); i++) CU_ASSERT(phases[i] == M_PI * (levels[i] / 7.));
}

static void every_level_is_equally_likely(void) {
  enum { N = 40000 };
  for (int mapping = KM_HALF_CIRCLE; mapping <= KM_FULL_CIRCLE; mapping++)
    for (int levels = 2; levels <= 8; levels += 3) {
      const double *phases = read_pattern((km_random_patterns){5, levels, mapping}, 1, N, 0);
      const double gap = mapping == KM_FULL_CIRCLE ? 2 * M_PI / levels : M_PI / (levels - 1);
      const double expected = (double)N / levels;
      int total = 0;
      for (int level = 0; level < levels; level++) {
        int count = 0;
        for (size_t i = 0; i < N; i++) count += fabs(phases[i] - level * gap) < 1e-14;
        ASSERT_AT_MOST(fabs(count - expected), 4 * sqrt(expected));
        total += count;
      }
      CU_ASSERT(total == N);
    }
}

static void continuous_phases_fill_their_arc_evenly(void) {
  enum { N = 40000, BINS = 16 };
  for (int mapping = KM_HALF_CIRCLE; mapping <= KM_FULL_CIRCLE; mapping++) {
    const double *phases = read_pattern((km_random_patterns){5, 0, mapping}, 1, N, 0);
    const double arc = mapping == KM_FULL_CIRCLE ? 2 * M_PI : M_PI, expected = (double)N / BINS;
    int counts[BINS] = {0};
    for (size_t i = 0; i < N; i++) {
      REQUIRE(phases[i] >= 0 && phases[i] < arc);
      counts[(size_t)(phases[i] / arc * BINS)]++;
    }
    for (size_t k = 0; k < BINS; k++)
      ASSERT_AT_MOST(fabs(counts[k] - expected), 4 * sqrt(expected));
  }
}

static void a_pattern_depends_on_neither_the_count_nor_the_piece_read(void) {
  enum { N = 37 };
  const km_random_patterns source = {9, 0, KM_HALF_CIRCLE};
  const double *whole = read_pattern(source, 5, N, 4);
  const km_phases more = km_random_phases(&source, 500, N);
  for (size_t first = 0; first < N; first++) {
    double piece[N];
    more.read(&more, 4, first, N - first, piece);
    for (size_t i = first; i < N; i++) CU_ASSERT(piece[i - first] == whole[i]);
  }
}

static void pixels_round_to_the_nearest_level(void) {
  for (int mapping = KM_HALF_CIRCLE; mapping <= KM_FULL_CIRCLE; mapping++) {
    CU_ASSERT(km_pixel_phase(0.49, 2, mapping) == 0);
    CU_ASSERT(km_pixel_phase(0.51, 2, mapping) == M_PI);
  }
  CU_ASSERT(km_pixel_phase(0.3, 5, KM_HALF_CIRCLE) == M_PI / 4);
  CU_ASSERT(km_pixel_phase(1, 4, KM_FULL_CIRCLE) == 1.5 * M_PI);
  CU_ASSERT(km_pixel_phase(0.3, 0, KM_HALF_CIRCLE) == 0.3 * M_PI);
}

KM_SUITE(KM_TEST(a_seed_keeps_its_patterns), KM_TEST(every_level_is_equally_likely),
         KM_TEST(continuous_phases_fill_their_arc_evenly),
         KM_TEST(a_pattern_depends_on_neither_the_count_nor_the_piece_read),
         KM_TEST(pixels_round_to_the_nearest_level))
