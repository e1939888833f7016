/** Patterns from a font or a file, as phases. Random ones are in random.h. */
#ifndef KM_PATTERNS_PATTERNS_H
#define KM_PATTERNS_PATTERNS_H

#include "base/error.h"
#include "patterns/settings.h"

/** What has been learnt of the fonts and files of one study. Starts zeroed, but for the log. */
typedef struct {
  const km_log *log;
  struct km_pattern_finding *findings;
  size_t count, capacity;
} km_pattern_survey;

/** Finds what the font or the file holds, and notes it in the log. */
km_status km_patterns_inspect(km_pattern_survey *survey, const km_pattern_settings *settings,
                              km_pattern_extent *extent, km_error *err);

/** Refuses a task's settings if they do not suit what was found. Warns once for each finding. */
km_status km_patterns_check(km_pattern_survey *survey, const km_pattern_settings *settings,
                            const km_pattern_extent *extent, km_error *err);

void km_pattern_survey_clear(km_pattern_survey *survey);

/** The P x N phases. `seed` matters only if they are chosen at random. Fails if the source no
 * longer is what `extent` describes. */
km_status km_patterns_load(const km_pattern_settings *settings, const km_pattern_extent *extent,
                           uint64_t seed, double *phases, km_error *err);

#endif
