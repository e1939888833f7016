/** Patterns from a font or a file, as phases. Random ones are in random.h. */
#ifndef KM_PATTERNS_PATTERNS_H
#define KM_PATTERNS_PATTERNS_H

#include "base/error.h"
#include "patterns/settings.h"

/** Finds what the font or the file holds, and notes it in the log. */
km_status km_patterns_measure(const km_pattern_settings *settings, const km_log *log,
                              km_pattern_extent *extent, km_error *err);

/** Refuses settings that do not suit what was found. */
km_status km_patterns_check(const km_pattern_settings *settings, const km_pattern_extent *extent,
                            km_error *err);

/** The P x N phases. Fails if the source no longer is what `extent` describes. */
km_status km_patterns_load(const km_pattern_settings *settings, const km_pattern_extent *extent,
                           double *phases, km_error *err);

#endif
