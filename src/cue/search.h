/** Bisects one setting of a trial's cue, between `from` and the study's value. */
#ifndef KM_CUE_SEARCH_H
#define KM_CUE_SEARCH_H

#include "cue/cue.h"

#include <stdbool.h>

enum { KM_SEARCH_NONE, KM_SEARCH_SIGMA }; /**< The first rows of the table in search.c. */

typedef struct {
  int key;
  int64_t steps;
  double from;
} km_search_settings;

/** NULL past the last. */
const char *km_search_key_name(size_t index);

/** Number `index` of the 2^`halvings` equal pieces of the whole range, which is therefore all 0. */
typedef struct {
  int64_t halvings, index;
} km_bracket;

/** The upper half if the run in the middle was retrieved, else the lower. */
static inline km_bracket km_bracket_halve(km_bracket bracket, bool retrieved) {
  return (km_bracket){bracket.halvings + 1, 2 * bracket.index + retrieved};
}

/** The runs that make up a trial. */
static inline int64_t km_search_runs(const km_search_settings *search) {
  return search->key == KM_SEARCH_NONE ? 1 : search->steps;
}

/** The searched setting's value in `cue`. NaN without a search, as is the next. */
double km_search_top(const km_search_settings *search, const km_cue_settings *cue);
double km_search_middle(const km_search_settings *search, const km_cue_settings *cue,
                        km_bracket bracket);

/** `cue`, with the searched setting, if any, in the middle of the bracket. */
km_cue_settings km_search_cue(const km_search_settings *search, const km_cue_settings *cue,
                              km_bracket bracket);

/** For a trial's critical value: -1 if none of its runs was retrieved, 1 if all were, else 0. */
int km_search_end(const km_search_settings *search, const km_cue_settings *cue, double critical);

#endif
