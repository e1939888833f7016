#include "study/parameters.h"

#include "base/hash.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

km_parameter *km_parameters_find(km_parameters parameters, const char *key) {
  for (size_t k = 0; k < parameters.count; k++)
    if (strcmp(parameters.items[k].key, key) == 0) return &parameters.items[k];
  return NULL;
}

km_value km_parameters_get(km_parameters parameters, const char *key) {
  const km_parameter *found = km_parameters_find(parameters, key);
  return found ? found->value : (km_value){KM_UNSET};
}

/* Whole reals become integers, so that equal values have equal bytes. */
static km_value canonical(km_value value) {
  if (value.type != KM_REAL || value.real != trunc(value.real) || fabs(value.real) >= 0x1p63)
    return value;
  return (km_value){KM_INTEGER, .integer = (int64_t)value.real};
}

bool km_values_differ(km_value a, km_value b) {
  a = canonical(a);
  b = canonical(b);
  if (a.type != b.type) return true;
  return a.type == KM_WORD ? strcmp(a.word, b.word) != 0 : a.integer != b.integer;
}

size_t km_parameters_difference(km_parameters a, km_parameters b, const char **key) {
  size_t count = 0;
  for (size_t k = 0; k < a.count; k++)
    if (km_values_differ(a.items[k].value, km_parameters_get(b, a.items[k].key)) && count++ == 0)
      *key = a.items[k].key;
  for (size_t k = 0; k < b.count; k++)
    if (!km_parameters_find(a, b.items[k].key) && count++ == 0) *key = b.items[k].key;
  return count;
}

uint64_t km_parameters_hash(uint64_t hash, km_parameters parameters) {
  for (size_t k = 0; k < parameters.count; k++) {
    const km_value value = canonical(parameters.items[k].value);
    hash = value.type == KM_WORD ? km_hash(hash, value.word, strlen(value.word) + 1)
                                 : km_hash(hash, &value.integer, sizeof value.integer);
  }
  return hash;
}

double km_value_number(km_value value) {
  if (value.type == KM_INTEGER || value.type == KM_FLAG) return (double)value.integer;
  return value.type == KM_REAL ? value.real : NAN;
}

const char *km_value_text(km_value value, km_label *room) {
  switch (value.type) {
  case KM_UNSET: return "";
  case KM_FLAG: return value.integer ? "true" : "false";
  case KM_WORD: return value.word;
  case KM_REAL: *room = km_real_text(value.real); break;
  case KM_INTEGER: snprintf(room->text, sizeof room->text, "%" PRId64, value.integer); break;
  }
  return room->text;
}
