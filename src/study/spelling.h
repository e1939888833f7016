/** Names as people type them. Letter case, spaces, dashes and underscores do not count, and the
 *  Greek letters sigma and lambda are their names. */
#ifndef KM_STUDY_SPELLING_H
#define KM_STUDY_SPELLING_H

#include <stdbool.h>
#include <stddef.h>

/** A name in its plain form. A longer one is cut, and then matches nothing that we accept. */
typedef struct {
  char text[64];
} km_spelling;

km_spelling km_spelling_of(const char *text);
bool km_spelling_is(const km_spelling *typed, const char *name);

/** The best guess so far at what was meant. Starts zeroed. */
typedef struct {
  char name[64]; /**< Empty while nothing is near. */
  size_t distance;
} km_guess;

/** Guesses `name` if `typed` is within a few edits of `form`, and closer than the best so far. */
void km_guess_consider(km_guess *guess, const char *typed, const char *form, const char *name);

#endif
