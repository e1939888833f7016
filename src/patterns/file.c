#include "patterns/pixels.h"

km_status km_pattern_file_read(const km_pattern_settings *settings, size_t keep, const km_log *log,
                               km_pixels *out, km_error *err) {
  (void)settings, (void)keep, (void)log;
  *out = (km_pixels){0};
  return km_fail(err, KM_ERR_INPUT, "patterns.source: reading files is not implemented");
}
