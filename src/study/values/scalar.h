/** One value of a key: from text, back to text, and into and out of a task. */
#ifndef KM_STUDY_VALUES_SCALAR_H
#define KM_STUDY_VALUES_SCALAR_H

#include "base/units.h"
#include "study/keys.h"
#include "study/yaml/document.h"

#include <stdio.h>

/** Reads and checks a value. Text is borrowed from the node, and a `function` is left NULL. */
km_status km_scalar_parse(const km_key *key, const km_node *node, km_scalar *out, km_error *err);

/** 0, NaN or "". */
km_scalar km_scalar_missing(const km_key *key);

/** The table's default, or where it has none a missing value. */
km_status km_scalar_fallback(const km_key *key, km_scalar *out, km_error *err);

/** Writes YAML that km_scalar_parse reads back exactly. */
void km_scalar_write(const km_key *key, km_scalar value, FILE *out);

/** Writes UTF-8 in double quotes. Printable text comes out as JSON too. */
void km_quoted_write(const char *text, FILE *out);

/** Whether Python would take this number for an int: 12, and not 12.0 or 1e3. */
bool km_is_plain_integer(const char *text);

/** An object of the parameters by their names. The caller frees `*json`, also after a failure. */
km_status km_parameters_json(km_parameters parameters, char **json, km_error *err);

/** Closes a stream from open_memstream, which may be NULL. */
km_status km_text_stream_close(FILE *out, km_error *err);

/** For a numeric key. */
static inline double km_scalar_number(const km_key *key, km_scalar value) {
  return key->kind == KM_KIND_REAL ? value.real : (double)value.integer;
}

km_scalar km_scalar_get(const km_key *key, const km_task *task);

/** A parameter must be among the task's already. */
void km_scalar_set(const km_key *key, km_task *task, km_scalar value);

/** A task's value as tables and messages show it, where "continuous" levels and "exact" bits are 0.
 *  It may be written to `room`, and lives as long as both that and the study. */
const char *km_scalar_text(const km_key *key, const km_task *task, km_label *room);

/** Whether two tasks have different values of this key. */
bool km_scalar_differs(const km_key *key, const km_task *a, const km_task *b);

/** Adds a task's value of a key of the table to a hash. */
uint64_t km_scalar_hash(uint64_t hash, const km_key *key, const km_task *task);

#endif
