#include "base/allocation.h"
#include "base/hash.h"
#include "base/phases.h"
#include "base/units.h"
#include "suite.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void sizes_saturate_instead_of_wrapping(void) {
  CU_ASSERT(km_times(SIZE_MAX / 2 + 1, 2) == SIZE_MAX);
  CU_ASSERT(km_plus(SIZE_MAX - 1, 2) == SIZE_MAX);
  CU_ASSERT(km_round_up(SIZE_MAX - 1, 64) == SIZE_MAX);
  CU_ASSERT(km_divide_up(SIZE_MAX, 2) == SIZE_MAX / 2 + 1);
  CU_ASSERT(km_round_up(0, 96) == 0 && km_round_up(96, 96) == 96 && km_round_up(97, 96) == 192);
}

static void memory_is_zeroed_and_aligned(void) {
  for (size_t count = 0; count < 200; count += 13) {
    unsigned char *bytes = km_allocate(count, 3, &km_test_error);
    REQUIRE(bytes);
    CU_ASSERT((uintptr_t)bytes % KM_ALIGNMENT == 0);
    for (size_t k = 0; k < 3 * count; k++) CU_ASSERT(bytes[k] == 0);
    memset(bytes, 0xff, 3 * count);
    free(bytes);
  }
}

static void an_impossible_allocation_names_its_size(void) {
  CU_ASSERT_PTR_NULL(km_allocate((size_t)1 << 62, 8, &km_test_error));
  CU_ASSERT_STRING_EQUAL(km_test_error.message, "out of memory: could not allocate 32 EiB");
}

static void an_array_keeps_its_items_whether_or_not_it_can_grow(void) {
  size_t *items = NULL, capacity = 0;
  for (size_t k = 0; k < 100; k++) {
    ASSERT_OK(km_reserve(&items, &capacity, k + 1, sizeof *items, &km_test_error));
    REQUIRE(items && capacity > k);
    items[k] = k;
  }
  const size_t before = capacity;
  ASSERT_FAILS(km_reserve(&items, &capacity, SIZE_MAX / 4, sizeof *items, &km_test_error),
               KM_ERR_MEMORY, "out of memory");
  CU_ASSERT(capacity == before);
  for (size_t k = 0; k < 100; k++) CU_ASSERT(items[k] == k);
  free(items);
}

static void context_goes_before_a_message_of_any_length(void) {
  km_error_set(&km_test_error, "100%% of %d", 3);
  km_error_prefix(&km_test_error, "line %d", 7);
  CU_ASSERT_STRING_EQUAL(km_test_error.message, "line 7: 100% of 3");
  km_error_prefix(&km_test_error, "%9999d", 1);
  CU_ASSERT(strlen(km_test_error.message) == sizeof km_test_error.message - 1);
}

static void keep_line(void *context, km_severity severity, const char *line) {
  (void)severity;
  km_error_set(context, "%s", line);
}

static void notes_reach_a_log_if_there_is_one(void) {
  const km_log log = {keep_line, &km_test_error}, silent = {NULL, &km_test_error};
  km_note(&log, "read %d letters", 26);
  km_note(NULL, "lost");
  km_note(&silent, "lost");
  CU_ASSERT_STRING_EQUAL(km_test_error.message, "read 26 letters");
  km_warn(&log, "%d are blank", 2);
  CU_ASSERT_STRING_EQUAL(km_test_error.message, "warning: 2 are blank");
}

static void the_hash_is_fnv_1a(void) {
  CU_ASSERT(km_hash(km_hash(KM_HASH_START, "foo", 3), "bar", 3) == UINT64_C(0x85944171f73967e8));
}

static bool reads(km_label label, const char *text) { return strcmp(label.text, text) == 0; }

static void quantities_round_into_the_next_unit(void) {
  CU_ASSERT(reads(km_bytes_text(0), "0 B"));
  CU_ASSERT(reads(km_bytes_text(999), "999 B"));
  CU_ASSERT(reads(km_bytes_text(999.7 * 1024), "0.976 MiB"));
  CU_ASSERT(reads(km_bytes_text(0x1.8p30), "1.5 GiB"));
  CU_ASSERT(reads(km_duration_text(0.26), "0.3 s"));
  CU_ASSERT(reads(km_duration_text(9.96), "10 s"));
  CU_ASSERT(reads(km_duration_text(59.6), "1 min 00 s"));
  CU_ASSERT(reads(km_duration_text(185), "3 min 05 s"));
  CU_ASSERT(reads(km_duration_text(3599.6), "1 h 00 min"));
  CU_ASSERT(reads(km_duration_text(7190), "2 h 00 min"));
}

static void reals_are_short_and_read_back_exactly(void) {
  CU_ASSERT(reads(km_real_text(0.1), "0.1"));
  CU_ASSERT(reads(km_real_text(0.1 + 0.2), "0.30000000000000004"));
  for (int exponent = -300; exponent < 300; exponent++) {
    const double value = ldexp(km_test_uniform(), exponent);
    CU_ASSERT(strtod(km_real_text(value).text, NULL) == value);
  }
}

static void any_stretch_of_phases_gives_its_conjugate_spins(void) {
  enum { N = 700 };
  double values[2 * N];
  for (size_t k = 0; k < KM_COUNT(values); k++)
    values[k] =
        k % 2 ? 20 * km_test_uniform() - 10 : M_PI * ((double)km_test_between(0, 14) / 7 - 1);
  const km_phases phases = km_phases_of_array(values, 2, N);
  for (int round = 0; round < 20; round++) {
    const size_t first = km_test_between(0, 200), length = km_test_between(0, N - first);
    double complex spins[N];
    km_phases_conjugate_spins(&phases, 1, first, length, spins);
    for (size_t i = 0; i < length; i++) {
      const double phase = values[N + first + i];
      ASSERT_AT_MOST(cabs(spins[i] - cexp(-I * phase)), 3e-16);
      if (phase == 0 || fabs(phase) == M_PI) CU_ASSERT(cimag(spins[i]) == 0);
    }
  }
}

KM_SUITE(KM_TEST(sizes_saturate_instead_of_wrapping), KM_TEST(memory_is_zeroed_and_aligned),
         KM_TEST(an_impossible_allocation_names_its_size),
         KM_TEST(an_array_keeps_its_items_whether_or_not_it_can_grow),
         KM_TEST(context_goes_before_a_message_of_any_length),
         KM_TEST(notes_reach_a_log_if_there_is_one), KM_TEST(the_hash_is_fnv_1a),
         KM_TEST(quantities_round_into_the_next_unit),
         KM_TEST(reals_are_short_and_read_back_exactly),
         KM_TEST(any_stretch_of_phases_gives_its_conjugate_spins))
