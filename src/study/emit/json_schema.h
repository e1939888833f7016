/** The keys of a study as a JSON Schema. The caller checks `out` for write errors. */
#ifndef KM_STUDY_EMIT_JSON_SCHEMA_H
#define KM_STUDY_EMIT_JSON_SCHEMA_H

#include <stdio.h>

/** Writes a JSON Schema (draft 7) for editors. It has only the usual spelling of each name. */
void km_study_write_schema(FILE *out);

#endif
