/** Exact decimal numbers, because in binary 0.1 + 0.2 is not 0.3 and 0.145 x 100 is under 14.5. */
#ifndef KM_STUDY_VALUES_DECIMAL_H
#define KM_STUDY_VALUES_DECIMAL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

__extension__ typedef __int128 km_wide;

/** The number digits x 10^exponent. `digits` stays under 10^30, so 10^8 times it still fits. */
typedef struct {
  km_wide digits;
  int exponent;
} km_decimal;

/** These parse numbers such as 12, -.5, 1e3 and 10_000, between optional spaces. They return false
 *  for other text, and for a number that the type cannot hold. -0 is read as 0. */
bool km_integer_parse(const char *text, int64_t *out);
bool km_real_parse(const char *text, double *out);

/** Returns the shortest decimal that reads back as the finite `value`. */
km_decimal km_decimal_of(double value);

/** Rewrites the number with a lower exponent. Returns false if that takes too many digits. */
bool km_decimal_rescale(km_decimal *number, int exponent);

/** Returns `number` x `factor`^`power`, for a power up to 10^6. It is exact up to 30 digits. */
km_decimal km_decimal_times_power(km_decimal number, km_decimal factor, size_t power);

/** Returns the integer nearest to a positive `number` under 10^30. Halves round up. */
km_wide km_decimal_round(km_decimal number);

/** Returns the double nearest to `number` / `divisor`, for a positive divisor. */
double km_decimal_quotient(km_decimal number, int64_t divisor);

/** Returns floor(factor x n + 1/2), taking `factor` as a decimal. Both are from 0 to 2^31. */
int64_t km_decimal_round_product(double factor, int64_t n);

#endif
