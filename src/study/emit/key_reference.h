/** The keys of a study, described from the key table. The caller checks `out` for write errors. */
#ifndef KM_STUDY_EMIT_KEY_REFERENCE_H
#define KM_STUDY_EMIT_KEY_REFERENCE_H

#include <stdio.h>

/** Writes a Markdown table with a row for each key. */
void km_study_write_reference(FILE *out);

/** Writes a description of each key, wrapped for a terminal 80 columns wide. */
void km_study_write_help(FILE *out);

#endif
