/** Compares names as people type them. Letter case, spaces, dashes and underscores are ignored, and
 *  the Greek letters sigma and lambda equal their spelt-out names. */
#ifndef KM_STUDY_SPELLING_H
#define KM_STUDY_SPELLING_H

#include <stdbool.h>
#include <stddef.h>

bool km_spelling_is(const char *typed, const char *name);

/** The best suggestion so far for a misspelt name. Initialise it to zero. */
typedef struct {
  char name[64];   /**< The suggestion, which is empty until a candidate has been near enough. */
  size_t distance; /**< The edit distance of that candidate. */
} km_guess;

/** Suggests `name` if `form` is nearer to `typed` than any earlier candidate, and is either within
 *  a few edits of `typed` or begins with it. A beginning needs at least four characters. */
void km_guess_consider(km_guess *guess, const char *typed, const char *form, const char *name);

#endif
