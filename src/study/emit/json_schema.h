/** The keys of a study as a JSON Schema. The caller checks `out` for write errors. */
#ifndef KM_STUDY_EMIT_JSON_SCHEMA_H
#define KM_STUDY_EMIT_JSON_SCHEMA_H

#include <stdio.h>

/** A JSON Schema (draft 7), for editors. It knows each key and choice by its usual spelling
 * only.
 */
void km_study_write_schema(FILE *out);

#endif
