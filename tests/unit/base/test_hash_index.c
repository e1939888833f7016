#include "base/hash_index.h"
#include "suite.h"

/* Item i stands for the number 2i, so odd numbers are absent. */
static bool stands_for(const void *number, size_t item) {
  return 2 * item == *(const size_t *)number;
}

static void an_empty_index_finds_nothing(void) {
  const km_hash_index index = {0};
  const size_t number = 0;
  size_t item = 7;
  CU_ASSERT_FALSE(km_hash_index_find(&index, 0, stands_for, &number, &item));
  CU_ASSERT_EQUAL(item, 7);
}

static void assert_finds_what_was_entered(size_t distinct_hashes) {
  const size_t count = 500;
  km_hash_index index = {0};
  for (size_t k = 0; k < count; k++) {
    const size_t number = 2 * k;
    size_t item = k;
    ASSERT_OK(km_hash_index_enter(&index, UINT32_MAX - number % distinct_hashes, stands_for,
                                  &number, &item, &km_test_error));
  }
  for (size_t number = 0; number < 2 * count; number++) {
    size_t item = SIZE_MAX;
    const bool found = km_hash_index_find(&index, UINT32_MAX - number % distinct_hashes, stands_for,
                                          &number, &item);
    CU_ASSERT_EQUAL(found, number % 2 == 0);
    CU_ASSERT_EQUAL(item, found ? number / 2 : SIZE_MAX);
  }
  CU_ASSERT_EQUAL(index.count, count);
  km_hash_index_clear(&index);
}

static void entered_items_are_found_and_no_others(void) { assert_finds_what_was_entered(SIZE_MAX); }

/* These hashes fall on the last slots, so probing wraps around. */
static void items_with_equal_hashes_are_told_apart(void) { assert_finds_what_was_entered(3); }

KM_SUITE(KM_TEST(an_empty_index_finds_nothing), KM_TEST(entered_items_are_found_and_no_others),
         KM_TEST(items_with_equal_hashes_are_told_apart))
