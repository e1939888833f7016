/** Finds where the values lie in a text file: below any title and header, and between any columns
 *  of labels. table.c does so for patterns, and matrix.c for a square matrix. */
#ifndef KM_PATTERNS_FILES_TEXT_TABLE_H
#define KM_PATTERNS_FILES_TEXT_TABLE_H

#include "patterns/files/collector.h"
#include "patterns/files/text/sample.h"

typedef struct {
  char separator;
  size_t first_line; /**< The line number of the first row of values. */
  size_t width;      /**< The number of columns in every row, including labels. */
  /** The values are in the columns from `begin` up to, but not including, `end`. */
  size_t begin, end;
  const km_row *header; /**< The header, which points into the sample, or NULL. */
  /** This is 1 if the header starts over the second column, as R writes it, and otherwise 0. */
  size_t unnamed;
} km_table;

/** Returns the header's name for a column, or NULL if there is no header. */
const char *km_table_name(const km_table *table, size_t column);

/** Returns whether a column's name, such as "label" or "image_id", says that it holds labels. */
bool km_is_label_name(const char *name);

/** Works out the table's layout from the sample, and logs the titles, headers and columns that it
 *  skips. Refuses a layout that can be read in two ways. */
km_status km_table_find(const km_sample *sample, km_place file, const km_pattern_settings *settings,
                        const km_log *log, km_table *table, km_error *err);

typedef enum {
  KM_NO_MATRIX,      /**< There are more rows of numbers than a row has numbers. */
  KM_MATRIX_MISFITS, /**< The numbers could be a matrix of another size, or part of one. */
  KM_MATRIX_FITS     /**< There are n rows of n numbers, with or without labels. */
} km_matrix_fit;

/** Compares the shape of a sample, which must have at least one row, with that of an n x n
 *  matrix. */
km_matrix_fit km_matrix_fit_of(const km_sample *sample, size_t n);

/** Works out the layout of a square matrix. If both its rows and its columns have labels, also
 *  calls km_labels_place. */
km_status km_matrix_table_find(const km_sample *sample, km_stream *stream,
                               km_pattern_collector *collector, km_table *table, km_error *err);

#endif
