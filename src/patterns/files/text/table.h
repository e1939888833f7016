/** Where in a text file the pixels are: below any title and header, and between any labels. */
#ifndef KM_PATTERNS_FILES_TEXT_TABLE_H
#define KM_PATTERNS_FILES_TEXT_TABLE_H

#include "patterns/files/collector.h"
#include "patterns/files/text/sample.h"

typedef struct {
  char separator;
  size_t first_line;    /**< Of the first pattern. */
  size_t width;         /**< Of every row. */
  size_t begin, end;    /**< The columns of pixels. */
  const km_row *header; /**< In the sample, or NULL. */
  size_t unnamed;       /**< 1 if the header starts over the second column, as R writes it. */
} km_table;

/** What the header calls a column; NULL if there is no header. */
const char *km_table_name(const km_table *table, size_t column);

/** Whether a column of this name holds labels. */
bool km_names_label(const char *name);

/** Notes all that it leaves out, and refuses a layout that can be read in two ways. */
km_status km_table_find(const km_sample *sample, km_place file, const km_pattern_settings *settings,
                        const km_log *log, km_table *table, km_error *err);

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
