/** What is particular to text that holds a square matrix. */
#ifndef KM_PATTERNS_FILES_TEXT_MATRIX_H
#define KM_PATTERNS_FILES_TEXT_MATRIX_H

#include "patterns/files/collector.h"
#include "patterns/files/text/table.h"

/** Like km_table_find. Also places the rows by their labels. */
km_status km_matrix_table_find(const km_sample *sample, km_stream *stream,
                               km_pattern_collector *collector, km_table *table, km_error *err);

#endif
