/** The manual's list of datasets is generated from the tables of outputs and arrays. */
#ifndef KM_RESULTS_FORMAT_REFERENCE_H
#define KM_RESULTS_FORMAT_REFERENCE_H

#include <stdio.h>

/** Writes a Markdown table with a row for each dataset. The caller checks `out` for errors. */
void km_outputs_write_reference(FILE *out);

#endif
