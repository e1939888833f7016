/** Ranges: {from, to} with a step, a count or a factor. Values are computed in decimal, so each
 *  equals the same number typed. Both ends are included, even if that shortens the last step. */
#ifndef KM_STUDY_VALUES_RANGE_H
#define KM_STUDY_VALUES_RANGE_H

#include "study/values/decimal.h"
#include "study/values/scalar.h"

typedef struct {
  bool whole;                  /**< True if the values are integers, and false if they are reals. */
  km_scalar from, to, spacing; /**< The ends, and the step, count or factor, as written. */
  int spaced_by;               /**< Which of step, count and factor `spacing` is. */
  size_t count;
  /** Without a factor, value i < count - 1 is (first + i x stride) / divisor x 10^exponent. */
  km_wide first, stride;
  int64_t divisor;
  int exponent;
} km_range;

/** Returns the key that parses the range of a function's parameter, of integers if `whole`. */
km_key km_range_key(const char *name, bool whole);

/** Parses a YAML mapping as a range for a numeric key. An integer key's step defaults to 1. */
km_status km_range_parse(const km_key *key, const km_node *node, km_range *out, km_error *err);

km_scalar km_range_at(const km_range *range, size_t index);

/** Writes YAML that km_range_parse reads back exactly. */
void km_range_write(const km_range *range, FILE *out);

#endif
