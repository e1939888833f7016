/** Writes descriptions of the keys, and writes a study back as YAML. A caller that passes a stream
 *  checks it for write errors. */
#ifndef KM_STUDY_EMIT_EMIT_H
#define KM_STUDY_EMIT_EMIT_H

#include "study/spec.h"

/** Writes a JSON Schema (draft 7) for editors. It has only the usual spelling of each name. */
void km_study_write_schema(FILE *out);

/** Writes a Markdown table with a row for each key. */
void km_study_write_reference(FILE *out);

/** Writes a description of each key, wrapped for a terminal 80 columns wide. */
void km_study_write_help(FILE *out);

/** Sets `resolved` and `defaults` of a study whose `name` is set. The text keeps ranges and cases,
 *  so it stays short. Refuses a study whose resolved text would be too large to be read again. */
km_status km_resolved_yaml_write(const km_spec *spec, km_study *study, km_error *err);

/** Returns the text that replaces a key's path or its function's name. */
typedef const char *km_rename_fn(void *context, const km_key *key, km_scalar value);

/** Writes a study's `resolved` again, with other paths and other names of functions. The caller
 *  frees `*text`, even after a failure. */
km_status km_resolved_yaml_rename(const km_study *study, km_rename_fn *rename, void *context,
                                  char **text, km_error *err);

#endif
