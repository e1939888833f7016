/** What is particular to text that holds a square matrix. */
#ifndef KM_PATTERNS_FILES_TEXT_MATRIX_H
#define KM_PATTERNS_FILES_TEXT_MATRIX_H

#include "patterns/files/collector.h"
#include "patterns/files/text/table.h"

typedef enum {
  KM_NO_MATRIX,      /**< There are more rows of numbers than a row has numbers. */
  KM_MATRIX_MISFITS, /**< The numbers could be a matrix of another size, or part of one. */
  KM_MATRIX_FITS     /**< There are n rows of n numbers, with or without labels. */
} km_matrix_fit;

/** Compares the shape of a sample, which must have a row, with that of an n x n matrix. */
km_matrix_fit km_matrix_fit_of(const km_sample *sample, size_t n);

/** Like km_table_find. Also places the rows by their labels. */
km_status km_matrix_table_find(const km_sample *sample, km_stream *stream,
                               km_pattern_collector *collector, km_table *table, km_error *err);

#endif
