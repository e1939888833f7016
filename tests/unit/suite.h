/** A CUnit suite in one file: write tests, then `KM_SUITE(KM_TEST(a), KM_TEST(b))`. */
#ifndef KM_TESTS_SUITE_H
#define KM_TESTS_SUITE_H

#include "base/error.h"

#include <CUnit/CUnit.h>
#include <stdint.h>

typedef struct {
  const char *name;
  CU_TestFunc run;
} km_test;

#define KM_TEST(function)                                                                          \
  { #function, function }
#define KM_SUITE(...) const km_test km_tests[] = {__VA_ARGS__, {NULL, NULL}};
extern const km_test km_tests[];

/** For every call under test. */
extern km_error km_test_error;

/** Ends the test, with the message, unless the call succeeds. */
#define ASSERT_OK(call) km_assert_ok((call), #call, __FILE__, __LINE__)
/** Ends the test unless the condition holds. */
#define REQUIRE(condition) ((condition) ? (void)0 : km_abandon_test(#condition, __FILE__, __LINE__))
/** The call fails with this status, and its message holds `words`. */
#define ASSERT_FAILS(call, status, words)                                                          \
  km_assert_fails((call), (status), (words), __FILE__, __LINE__)
/** NaN fails. */
#define ASSERT_AT_MOST(value, limit) km_assert_at_most((value), (limit), #value, __FILE__, __LINE__)

_Noreturn void km_abandon_test(const char *text, const char *file, unsigned line);
void km_assert_fails(km_status got, km_status wanted, const char *words, const char *file,
                     unsigned line);
void km_assert_at_most(double value, double limit, const char *text, const char *file,
                       unsigned line);

static inline void km_assert_ok(km_status status, const char *text, const char *file,
                                unsigned line) {
  if (status != KM_OK) km_abandon_test(km_test_error.message, file, line);
  CU_assertImplementation(CU_TRUE, line, text, file, "", CU_FALSE);
}

/** Seeded draws for property tests, restarted for each test: on [0, 1), and from low to high. */
double km_test_uniform(void);
size_t km_test_between(size_t low, size_t high);

/** Zeroed, aligned memory that lasts until the test ends. */
void *km_test_allocate(size_t count, size_t size);

#endif
