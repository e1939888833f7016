/** How a text file writes fractions. */
#ifndef KM_PATTERNS_FILES_TEXT_NOTATION_H
#define KM_PATTERNS_FILES_TEXT_NOTATION_H

#include "patterns/files/text/row.h"

/** Starts zeroed. */
typedef struct {
  char mark;
  bool is_certain; /**< Some number has the mark where it cannot separate thousands. */
  bool has_whole_numbers;
  km_place place; /**< Of the first number with a mark. */
  km_phrase example;
} km_notation;

/** Takes note of a number, and refuses it if an earlier one had the other decimal mark. */
km_status km_notation_follow(km_notation *n, const km_field *field, km_place place, km_error *err);

/** Refuses a file in which the mark may as well separate thousands. Call it after the last number.
 */
km_status km_notation_check(const km_notation *n, char separator, km_error *err);

#endif
