/** The values that a task passes to its functions. */
#ifndef KM_STUDY_PARAMETERS_H
#define KM_STUDY_PARAMETERS_H

#include "base/units.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum { KM_UNSET, KM_INTEGER, KM_REAL, KM_FLAG, KM_WORD } km_value_type;

/** A number keeps the type that it was written with, but 1 and 1.0 count as one value. */
typedef struct {
  km_value_type type;
  union {
    int64_t integer; /**< Also a flag. */
    double real;
    const char *word;
  };
} km_value;

typedef struct {
  const char *key; /**< "parameters.NAME" */
  km_value value;
} km_parameter;

/** Sorted by key. */
typedef struct {
  km_parameter *items;
  size_t count;
} km_parameters;

/** NULL if there is none of that key. */
km_parameter *km_parameters_find(km_parameters parameters, const char *key);

/** KM_UNSET if there is none. */
km_value km_parameters_get(km_parameters parameters, const char *key);

/** Counts the keys in which two sets differ, and names the first in `*key` if there is any. */
size_t km_parameters_difference(km_parameters a, km_parameters b, const char **key);

uint64_t km_parameters_hash(uint64_t hash, km_parameters parameters);

bool km_values_differ(km_value a, km_value b);

/** A number or a flag as a double, and anything else as NaN. */
double km_value_number(km_value value);

/** As tables show it, and empty if unset. It may be written to `room`. */
const char *km_value_text(km_value value, km_label *room);

#endif
