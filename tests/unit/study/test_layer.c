/* Layers, with keys that are not in the table. */
#include "support.h"

#include "study/spec.h"

static void layers_hold_and_override_any_number_of_keys(void) {
  enum { KEYS = 300 };
  km_key *keys = km_test_allocate(KEYS, sizeof *keys);
  km_axis *lower = km_test_allocate(KEYS, sizeof *lower);
  km_axis *upper = km_test_allocate(KEYS, sizeof *upper);
  km_layer base = {0}, top = {.below = &base};
  for (size_t k = 0; k < KEYS; k++) {
    lower[k].key = upper[k].key = &keys[k];
    km_layer_add(&base, &lower[k]);
    km_layer_add(&top, &upper[k]);
  }
  for (size_t k = 0; k < KEYS; k += 3) km_layer_drop(&top, &keys[k]);
  for (size_t k = 0; k < KEYS; k++) {
    CU_ASSERT_PTR_EQUAL(km_layer_own(&top, &keys[k]), k % 3 ? &upper[k] : NULL);
    CU_ASSERT_PTR_EQUAL(km_layer_find(&top, &keys[k]), k % 3 ? &upper[k] : &lower[k]);
  }
}

KM_SUITE(KM_TEST(layers_hold_and_override_any_number_of_keys))
