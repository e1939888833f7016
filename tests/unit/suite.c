#include "suite.h"

#include "base/allocation.h"
#include "base/random.h"

#include <CUnit/Basic.h>
#include <stdlib.h>
#include <string.h>

km_error km_test_error;
static size_t draws;
static void **blocks;
static size_t block_count, block_capacity;

void km_abandon_test(const char *text, const char *file, unsigned line) {
  CU_assertImplementation(CU_FALSE, line, text, file, "", CU_TRUE);
  abort();
}

void km_assert_fails(km_status got, km_status wanted, const char *words, const char *file,
                     unsigned line) {
  km_error text;
  km_error_set(&text, "wanted status %d and '%s', got %d and '%s'", wanted, words, got,
               got == KM_OK ? "" : km_test_error.message);
  const CU_BOOL holds = got == wanted && strstr(km_test_error.message, words);
  CU_assertImplementation(holds, line, text.message, file, "", CU_FALSE);
}

void km_assert_at_most(double value, double limit, const char *text, const char *file,
                       unsigned line) {
  km_error report;
  km_error_set(&report, "%s is %g, over %g", text, value, limit);
  CU_assertImplementation(value <= limit, line, report.message, file, "", CU_FALSE);
}

double km_test_uniform(void) {
  double value;
  km_random_uniform(&(km_random_key){.purpose = KM_RANDOM_PROBE, .seed = 2026}, draws++, 1, &value);
  return value;
}

size_t km_test_between(size_t low, size_t high) {
  return low + (size_t)(km_test_uniform() * (double)(high - low + 1));
}

void *km_test_allocate(size_t count, size_t size) {
  km_error err;
  REQUIRE(km_reserve(&blocks, &block_capacity, block_count + 1, sizeof *blocks, &err) == KM_OK);
  void *block = km_allocate(count, size, &err);
  REQUIRE(block);
  return blocks[block_count++] = block;
}

static void restart_draws(void) { draws = 0; }

static void release_blocks(void) {
  while (block_count > 0) free(blocks[--block_count]);
}

int main(int argc, char **argv) {
  (void)argc;
  if (CU_initialize_registry() != CUE_SUCCESS) return EXIT_FAILURE;
  CU_pSuite suite =
      CU_add_suite_with_setup_and_teardown(argv[0], NULL, NULL, restart_draws, release_blocks);
  if (!suite) return EXIT_FAILURE;
  for (const km_test *test = km_tests; test->name; test++)
    if (!CU_add_test(suite, test->name, test->run)) return EXIT_FAILURE;
  CU_basic_set_mode(CU_BRM_VERBOSE);
  /* The run's own status is 0 even when assertions fail. */
  const int failed = CU_basic_run_tests() != CUE_SUCCESS || CU_get_number_of_failure_records() > 0;
  CU_cleanup_registry();
  return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
