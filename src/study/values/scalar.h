/** One value of a key: parsing it, writing it, and storing it in a task or fetching it. */
#ifndef KM_STUDY_VALUES_SCALAR_H
#define KM_STUDY_VALUES_SCALAR_H

#include "base/units.h"
#include "study/keys.h"
#include "study/yaml/document.h"

#include <stdio.h>

/** Reads and checks a value. Text is borrowed from the node, and a `function` is left NULL. */
km_status km_scalar_parse(const km_key *key, const km_node *node, km_scalar *out, km_error *err);

/** Returns the value that marks a key as unset: NaN for a real, "" for text, and otherwise 0. */
km_scalar km_scalar_missing(const km_key *key);

/** Gives the key's default from the key table, or km_scalar_missing if it has none. */
km_status km_scalar_fallback(const km_key *key, km_scalar *out, km_error *err);

/** Writes YAML that km_scalar_parse reads back exactly. */
void km_scalar_write(const km_key *key, km_scalar value, FILE *out);

/** Writes UTF-8 as a double-quoted YAML string. For printable text that is valid JSON too. */
void km_quoted_write(const char *text, FILE *out);

/** Tells whether Python would take this number for an int: 12, and not 12.0 or 1e3. */
bool km_is_plain_integer(const char *text);

/** Writes the parameters as a JSON object. The caller frees `*json`, even after a failure. */
km_status km_parameters_json(km_parameters parameters, char **json, km_error *err);

/** Closes a stream from open_memstream. Fails if `out` is NULL or a write to it has failed. */
km_status km_text_stream_close(FILE *out, km_error *err);

/** Returns the value of an integer or real key as a double. */
static inline double km_scalar_number(const km_key *key, km_scalar value) {
  return key->kind == KM_KIND_REAL ? value.real : (double)value.integer;
}

km_scalar km_scalar_get(const km_key *key, const km_task *task);

/** Stores a key's value in a task. A parameter must already be among the task's parameters. */
void km_scalar_set(const km_key *key, km_task *task, km_scalar value);

/** Returns a task's value as text for tables and messages, with "continuous" levels and "exact"
 *  bits as 0. The text may be in `room`, and is valid as long as both `room` and the study are. */
const char *km_scalar_text(const km_key *key, const km_task *task, km_label *room);

/** Tells whether two tasks have different values of this key. */
bool km_scalar_differs(const km_key *key, const km_task *a, const km_task *b);

/** Adds a task's value of a key to a hash. The key must not be a function's parameter. */
uint64_t km_scalar_hash(uint64_t hash, const km_key *key, const km_task *task);

#endif
