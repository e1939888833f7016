#include "study/values/decimal.h"

#include "base/text.h"
#include "base/units.h"
#include "study/limits.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_DIGITS = 30, MAX_EXPONENT = 100000, FRACTION_DIGITS = 40, WIDE_DIGITS = 39 };

static km_wide power_of_ten(int exponent) {
  km_wide power = 1;
  while (exponent-- > 0) power *= 10;
  return power;
}

/* A number as text: its sign, all its digits, and the power of ten of the last of them. */
typedef struct {
  bool negative;
  char digits[KM_MAX_TEXT_BYTES + 1];
  int count, exponent;
} numeral;

static bool take_sign(const char **text) {
  const char sign = **text;
  if (sign == '-' || sign == '+') ++*text;
  return sign == '-';
}

static int take_digits(const char **text, numeral *number) {
  const int before = number->count;
  while (km_is_digit(**text) && number->count < KM_MAX_TEXT_BYTES) {
    number->digits[number->count++] = *(*text)++;
    if (**text == '_' && km_is_digit((*text)[1])) ++*text;
  }
  number->digits[number->count] = '\0';
  return number->count - before;
}

static bool scan(const char *text, numeral *number) {
  text += strspn(text, " ");
  number->negative = take_sign(&text);
  number->count = number->exponent = 0;
  take_digits(&text, number);
  if (*text == '.') {
    text++;
    number->exponent = -take_digits(&text, number);
  }
  if (*text == 'e' || *text == 'E') {
    text++;
    const bool negative = take_sign(&text);
    if (!km_is_digit(*text)) return false;
    int power = 0;
    for (; km_is_digit(*text); text++)
      if (power < MAX_EXPONENT) power = power * 10 + (*text - '0');
    number->exponent += negative ? -power : power;
  }
  return number->count > 0 && !text[strspn(text, " ")];
}

static bool parse_exactly(const char *text, km_decimal *out) {
  numeral number;
  *out = (km_decimal){0};
  if (!scan(text, &number)) return false;
  const int first = (int)strspn(number.digits, "0");
  int end = number.count;
  while (end > first && number.digits[end - 1] == '0') end--;
  if (end - first > MAX_DIGITS) return false;
  for (int i = first; i < end; i++) out->digits = out->digits * 10 + (number.digits[i] - '0');
  if (number.negative) out->digits = -out->digits;
  if (out->digits) out->exponent = number.exponent + number.count - end;
  return true;
}

bool km_integer_parse(const char *text, int64_t *out) {
  km_decimal number;
  if (!parse_exactly(text, &number) || number.exponent < 0) return false;
  if (!km_decimal_rescale(&number, 0)) return false;
  if (number.digits < -INT64_MAX || number.digits > INT64_MAX) return false;
  *out = (int64_t)number.digits;
  return true;
}

bool km_real_parse(const char *text, double *out) {
  numeral number;
  if (!scan(text, &number)) return false;
  char plain[sizeof number.digits + 16]; /* It has no decimal point, so locale is irrelevant. */
  snprintf(plain, sizeof plain, "%se%d", number.digits, number.exponent);
  const double size = strtod(plain, NULL);
  *out = number.negative && size > 0 ? -size : size;
  return isfinite(size);
}

km_decimal km_decimal_of(double value) {
  km_decimal number;
  parse_exactly(km_real_text(value).text, &number); /* Seventeen digits always fit. */
  return number;
}

bool km_decimal_rescale(km_decimal *number, int exponent) {
  const km_wide limit = power_of_ten(MAX_DIGITS - 1);
  for (; number->exponent > exponent; number->exponent--) {
    if (number->digits >= limit || number->digits <= -limit) return false;
    number->digits *= 10;
  }
  return true;
}

static km_wide size_of(km_decimal number) {
  return number.digits < 0 ? -number.digits : number.digits;
}

static km_decimal drop_digit(km_decimal number) {
  return (km_decimal){number.digits / 10, number.exponent + 1};
}

/* Multiplies two decimals. To avoid overflow it truncates them, keeping at least 18 digits. */
static km_decimal multiply(km_decimal a, km_decimal b) {
  km_decimal product;
  while (__builtin_mul_overflow(a.digits, b.digits, &product.digits)) {
    km_decimal *longer = size_of(a) > size_of(b) ? &a : &b;
    *longer = drop_digit(*longer);
  }
  product.exponent = a.exponent + b.exponent;
  const km_wide limit = power_of_ten(MAX_DIGITS);
  while (product.digits >= limit || product.digits <= -limit) product = drop_digit(product);
  return product;
}

km_decimal km_decimal_times_power(km_decimal number, km_decimal factor, size_t power) {
  for (; power > 0; power /= 2, factor = multiply(factor, factor))
    if (power % 2) number = multiply(number, factor);
  return number;
}

km_wide km_decimal_round(km_decimal number) {
  if (number.exponent < -MAX_DIGITS) return 0;
  const km_wide unit = power_of_ten(-number.exponent);
  return (number.digits * power_of_ten(number.exponent) + unit / 2) / unit;
}

double km_decimal_quotient(km_decimal number, int64_t divisor) {
  /* Divides into a decimal string, so that strtod rounds it as it does a typed number. */
  char text[WIDE_DIGITS + FRACTION_DIGITS + 16];
  char *start = text + WIDE_DIGITS, *end = start;
  const km_wide size = size_of(number);
  *--start = (char)('0' + size / divisor % 10);
  for (km_wide whole = size / divisor / 10; whole; whole /= 10) *--start = (char)('0' + whole % 10);
  int places = 0;
  for (km_wide rest = size % divisor; rest && places < FRACTION_DIGITS; places++) {
    *end++ = (char)('0' + rest * 10 / divisor);
    rest = rest * 10 % divisor;
  }
  snprintf(end, 16, "e%d", number.exponent - places);
  const double value = strtod(start, NULL);
  return number.digits < 0 && value > 0 ? -value : value;
}

int64_t km_decimal_round_product(double factor, int64_t n) {
  const km_decimal number = km_decimal_of(factor);
  return (int64_t)km_decimal_round((km_decimal){number.digits * n, number.exponent});
}
