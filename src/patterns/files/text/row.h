/** Splits lines of text into fields, classifies each field, and tracks the file's decimal mark. */
#ifndef KM_PATTERNS_FILES_TEXT_ROW_H
#define KM_PATTERNS_FILES_TEXT_ROW_H

#include "patterns/files/text/lines.h"

typedef enum {
  KM_FIELD_EMPTY,
  KM_FIELD_NUMBER,
  KM_FIELD_MISSING, /**< The field is NaN, inf, NA or a similar marker. */
  KM_FIELD_WORD,    /**< The field could be a name or a label. */
  KM_FIELD_GARBLED  /**< The field could be a malformed number, such as "[0" or "1 2". */
} km_field_kind;

typedef struct {
  const char *text; /**< The field without its quotes or the space around it. */
  double value, imaginary;
  km_field_kind kind;
  char decimal_mark;   /**< This is '.' or ',' if the number has a decimal mark, and otherwise 0. */
  bool may_be_grouped; /**< The mark could separate thousands, as in 1,234. */
} km_field;

/** The fields of one line. Set `may_be_complex` and zero the rest. It can be reused for line after
 *  line. */
typedef struct {
  bool may_be_complex; /**< If true, a complex literal such as (1+2j) is a number. */
  km_place place;
  km_field *fields;
  size_t count;
  size_t width; /**< The number of fields, not counting empty ones at the end. */
  char *text;
  size_t field_capacity, text_capacity;
} km_row;

/** Splits a line into `row`. The separator ' ' stands for any run of spaces and tabs. " # " starts
 *  a comment, which is dropped. */
km_status km_row_split(km_row *row, const char *line, km_place place, char separator,
                       km_error *err);

/** Returns the field in a column, or an empty field if the row is too short. */
const km_field *km_row_at(const km_row *row, size_t column);

static inline bool km_row_is_number(const km_row *row, size_t column) {
  return km_row_at(row, column)->kind == KM_FIELD_NUMBER;
}

/** Returns whether a field can only be a name: it is not empty, a number or a missing value. */
static inline bool km_row_is_name(const km_row *row, size_t column) {
  const km_field_kind kind = km_row_at(row, column)->kind;
  return kind == KM_FIELD_WORD || kind == KM_FIELD_GARBLED;
}

size_t km_row_count_numbers(const km_row *row);

/** Returns whether the row has two adjacent numbers, which a title or a header seldom has. */
bool km_row_has_values(const km_row *row);

void km_row_clear(km_row *row);

/** An iterator over the rows of a text file, which skips comments and blank rows. */
typedef struct {
  km_lines lines; /**< `lines.text` is the current row before it was split. */
  km_row row;     /**< The current row. */
  char separator;
  size_t first_line;       /**< Rows above this line of the file are skipped. */
  size_t comments, blanks; /**< The comments so far, and the blank rows from `first_line` on. */
} km_rows;

/** Rewinds the stream, and returns an iterator over it. Release that with km_rows_clear. */
km_rows km_rows_start(km_stream *stream, char separator, size_t first_line, bool may_be_complex);

/** Reads the next row, unless `*status` is already a failure. Returns false at the end of the file
 *  and after any failure, which is left in `*status`. */
bool km_rows_next(km_rows *rows, km_status *status, km_error *err);

void km_rows_clear(km_rows *rows);

/** Tracks whether a file writes its fractions with a point or with a comma. It starts zeroed. */
typedef struct {
  char mark;
  bool is_certain; /**< True if some number has the mark where it cannot separate thousands. */
  bool has_whole_numbers;
  km_place place; /**< The line of the first number with a mark, which `example` quotes. */
  km_phrase example;
} km_notation;

/** Records a number's decimal mark, and refuses the number if an earlier one had the other mark. */
km_status km_notation_follow(km_notation *n, const km_field *field, km_place place, km_error *err);

/** Refuses a file whose mark could just as well separate thousands. Call it after the last
 *  number. */
km_status km_notation_check(const km_notation *n, char separator, km_error *err);

#endif
