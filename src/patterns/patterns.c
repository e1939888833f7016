#include "patterns/patterns.h"

km_status km_patterns_measure(const km_pattern_settings *settings, const km_log *log,
                              km_pattern_extent *extent, km_error *err) {
  (void)settings, (void)log, (void)extent;
  return km_fail(err, KM_ERR_INPUT, "only random patterns are implemented");
}

km_status km_patterns_load(const km_pattern_settings *settings, const km_pattern_extent *extent,
                           double *phases, km_error *err) {
  (void)settings, (void)phases, (void)extent;
  return km_fail(err, KM_ERR_INPUT, "only random patterns are implemented");
}
