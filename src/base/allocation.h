/** Checked sizes and allocations. */
#ifndef KM_BASE_ALLOCATION_H
#define KM_BASE_ALLOCATION_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Uses __typeof__ because clang-tidy flags sizeof on an element that is a pointer. */
#define KM_COUNT(array) (sizeof(array) / sizeof(__typeof__(*(array))))

/** Yields the string at `index` among the other arguments, or NULL if `index` is past the last. */
#define KM_NAME_AT(index, ...)                                                                     \
  ((index) < KM_COUNT(((const char *[]){__VA_ARGS__})) ? (const char *[]){__VA_ARGS__}[index]      \
                                                       : NULL)

enum { KM_ALIGNMENT = 64 };

static inline size_t km_min(size_t a, size_t b) { return a < b ? a : b; }
static inline size_t km_max(size_t a, size_t b) { return a > b ? a : b; }
static inline size_t km_divide_up(size_t a, size_t b) { return a / b + (a % b != 0); }

/** km_times, km_plus and km_round_up saturate at SIZE_MAX. No allocation of that size succeeds, so
 *  one check covers the overflows of a whole formula. */
static inline size_t km_times(size_t a, size_t b) {
  size_t product;
  return __builtin_mul_overflow(a, b, &product) ? SIZE_MAX : product;
}
static inline size_t km_plus(size_t a, size_t b) { return a > SIZE_MAX - b ? SIZE_MAX : a + b; }
static inline size_t km_round_up(size_t a, size_t b) { return km_times(km_divide_up(a, b), b); }

/** Allocates `count` zeroed items, aligned to KM_ALIGNMENT, for free() to release. `count` may be
 *  0. On failure it sets the message and returns NULL, and the caller returns KM_ERR_MEMORY. */
void *km_allocate(size_t count, size_t size, km_error *err);

/** Works like km_allocate without zeroing, so that pages cost nothing until they are used. */
void *km_allocate_unset(size_t count, size_t size, km_error *err);

/** Allocates with plain malloc, which can reuse freed blocks, for memory that is allocated and
 *  freed often. The memory is neither zeroed nor aligned for vectors. */
void *km_allocate_scratch(size_t count, size_t size, km_error *err);

/** Grows the array whose pointer is at `array` to hold at least `count` items. New items are not
 *  zeroed. On failure the array is as it was. */
km_status km_reserve(void *array, size_t *capacity, size_t count, size_t size, km_error *err);

#endif
