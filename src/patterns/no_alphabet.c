/* This stub replaces alphabet.c in a build without FreeType. */
#include "patterns/pixels.h"

km_status km_alphabet_read(const km_pattern_settings *settings, km_choice keep, const km_log *log,
                           km_pixels *out, km_error *err) {
  (void)settings, (void)keep, (void)log;
  *out = (km_pixels){0};
  return km_fail(err, KM_ERR_INPUT,
                 "the alphabet needs FreeType, and this kuramem was built with "
                 "-DKURAMEM_FREETYPE=OFF");
}
