/** Reads patterns from a font or a file, and turns them into phases. Random patterns are in
 *  random.h. */
#ifndef KM_PATTERNS_PATTERNS_H
#define KM_PATTERNS_PATTERNS_H

#include "base/error.h"
#include "patterns/settings.h"

/** Records what km_patterns_inspect found in each font or file of a study, for km_patterns_check.
 *  Set `log`, and zero the rest. */
typedef struct {
  const km_log *log;
  struct km_pattern_finding *findings;
  size_t count, capacity;
} km_pattern_survey;

/** Reads a font's letters or a file without keeping the patterns. Describes them in `extent`, and
 *  logs what a file holds. */
km_status km_patterns_inspect(km_pattern_survey *survey, const km_pattern_settings *settings,
                              km_pattern_extent *extent, km_error *err);

/** Refuses settings that do not suit the inspected patterns, such as a blur of phases. A warning is
 *  given only once for each font or file. */
km_status km_patterns_check(km_pattern_survey *survey, const km_pattern_settings *settings,
                            const km_pattern_extent *extent, km_error *err);

void km_pattern_survey_clear(km_pattern_survey *survey);

/** Writes the P x N phases of the stored patterns to `phases`. `seed` matters only if the patterns
 *  are chosen at random. Fails if the font or file has changed since `extent` was found. */
km_status km_patterns_load(const km_pattern_settings *settings, const km_pattern_extent *extent,
                           uint64_t seed, double *phases, km_error *err);

#endif
