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

/** Returns the name of a key that can be searched, or NULL past the last. */
const char *km_search_key_name(size_t index);

/** Interval number `index` of the range's 2^`halvings` equal parts. {0, 0} is the whole range. */
typedef struct {
  int64_t halvings, index;
} km_bracket;

/** Returns the bracket's upper half if the run at its midpoint was retrieved, else the lower. */
static inline km_bracket km_bracket_halve(km_bracket bracket, bool retrieved) {
  return (km_bracket){bracket.halvings + 1, 2 * bracket.index + retrieved};
}

/** Returns the number of runs in one trial. */
static inline int64_t km_search_runs(const km_search_settings *search) {
  return search->key == KM_SEARCH_NONE ? 1 : search->steps;
}

/** These return the searched range's upper end, which is the setting's value in `cue`, and a
 *  bracket's midpoint. Both return NaN if there is no search. */
double km_search_top(const km_search_settings *search, const km_cue_settings *cue);
double km_search_middle(const km_search_settings *search, const km_cue_settings *cue,
                        km_bracket bracket);

/** Returns `cue` with the searched setting, if there is one, at the bracket's midpoint. */
km_cue_settings km_search_cue(const km_search_settings *search, const km_cue_settings *cue,
                              km_bracket bracket);

/** Tells from a trial's `critical` value whether it is at an end of the range. Returns -1 if none
 *  of the trial's runs was retrieved, 1 if all were, and 0 otherwise. */
int km_search_end(const km_search_settings *search, const km_cue_settings *cue, double critical);

#endif
