#include "patterns/patterns.h"

#include "patterns/blur.h"
#include "patterns/mapping.h"
#include "patterns/pixels.h"

#include <stdlib.h>

static km_pixel_reader *reader_of(const km_pattern_settings *settings) {
  return settings->source == KM_SOURCE_ALPHABET ? km_alphabet_read : km_pattern_file_read;
}

km_status km_patterns_measure(const km_pattern_settings *settings, const km_log *log,
                              km_pattern_extent *extent, km_error *err) {
  km_pixels pixels;
  const km_status status = reader_of(settings)(settings, 0, log, &pixels, err);
  *extent = pixels.extent;
  free(pixels.values);
  return status;
}

km_status km_patterns_check(const km_pattern_settings *settings, const km_pattern_extent *extent,
                            km_error *err) {
  if (settings->blur == 0 || extent->shape.rows > 0) return KM_OK;
  return km_fail(err, KM_ERR_INPUT,
                 "patterns.blur needs pictures, and %s holds flat rows; give their patterns.size",
                 settings->path);
}

km_status km_patterns_load(const km_pattern_settings *settings, const km_pattern_extent *extent,
                           double *phases, km_error *err) {
  const size_t count = (size_t)settings->count, n = (size_t)settings->n;
  km_pixels pixels;
  km_status status = reader_of(settings)(settings, count, NULL, &pixels, err);
  if (status == KM_OK && (pixels.extent.digest != extent->digest || pixels.extent.n != extent->n ||
                          pixels.extent.available != extent->available))
    status = km_fail(err, KM_ERR_IO, "%s has changed since the run began, or differs between nodes",
                     settings->source == KM_SOURCE_FILE ? settings->path : "the font");
  if (status == KM_OK && settings->blur > 0)
    status = km_blur(pixels.values, count, extent->shape, settings->blur, err);
  for (size_t i = 0; status == KM_OK && i < count * n; i++)
    phases[i] = km_pixel_phase(pixels.values[i], settings->levels, settings->mapping);
  free(pixels.values);
  /* The input was sound when the run began, and the result file exists by now. */
  return status == KM_ERR_INPUT ? KM_ERR_IO : status;
}
