/** Parameters are the named values that a task passes to a user's Python functions. */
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
    int64_t integer; /**< An integer, or 0 or 1 for a KM_FLAG. */
    double real;
    const char *word;
  };
} km_value;

typedef struct {
  const char *key; /**< The full name, "parameters.NAME". */
  km_value value;
} km_parameter;

/** A task's parameters, sorted by key. */
typedef struct {
  km_parameter *items;
  size_t count;
} km_parameters;

/** Returns the parameter with this key, or NULL. */
km_parameter *km_parameters_find(km_parameters parameters, const char *key);

/** Returns the value of the parameter with this key. Its type is KM_UNSET if there is none. */
km_value km_parameters_get(km_parameters parameters, const char *key);

/** Counts the keys in which two sets differ, and names the first in `*key` if there is any. */
size_t km_parameters_difference(km_parameters a, km_parameters b, const char **key);

uint64_t km_parameters_hash(uint64_t hash, km_parameters parameters);

bool km_values_differ(km_value a, km_value b);

/** Returns a number or a flag as a double, and NaN for any other value. */
double km_value_number(km_value value);

/** Returns the value as text for tables, or "" if it is unset. The text may be stored in `room`. */
const char *km_value_text(km_value value, km_label *room);

#endif
