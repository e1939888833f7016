#include "cue/search.h"

#include "base/allocation.h"

#include <math.h>
#include <string.h>

/* A searchable key is a double of the cue that makes retrieval harder as it grows from 0. */
static const struct {
  const char *name;
  size_t offset;
} keys[] = {
    [KM_SEARCH_NONE] = {"none", 0},
    [KM_SEARCH_SIGMA] = {"sigma", offsetof(km_cue_settings, sigma)},
    {"cue.occlude", offsetof(km_cue_settings, occlude)},
    {"cue.flip", offsetof(km_cue_settings, flip)},
};

const char *km_search_key_name(size_t index) {
  return index < KM_COUNT(keys) ? keys[index].name : NULL;
}

double km_search_top(const km_search_settings *search, const km_cue_settings *cue) {
  double top = NAN;
  if (search->key != KM_SEARCH_NONE)
    memcpy(&top, (const char *)cue + keys[search->key].offset, sizeof top);
  return top;
}

double km_search_middle(const km_search_settings *search, const km_cue_settings *cue,
                        km_bracket bracket) {
  const double range = km_search_top(search, cue) - search->from;
  return search->from + range * ldexp((double)bracket.index + 0.5, -(int)bracket.halvings);
}

km_cue_settings km_search_cue(const km_search_settings *search, const km_cue_settings *cue,
                              km_bracket bracket) {
  km_cue_settings moved = *cue;
  const double middle = km_search_middle(search, cue, bracket);
  if (search->key != KM_SEARCH_NONE)
    memcpy((char *)&moved + keys[search->key].offset, &middle, sizeof middle);
  return moved;
}

int km_search_end(const km_search_settings *search, const km_cue_settings *cue, double critical) {
  const double top = km_search_top(search, cue);
  const double width = ldexp(top - search->from, -(int)search->steps);
  return (critical > top - width) - (critical < search->from + width);
}
