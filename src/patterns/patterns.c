#include "patterns/patterns.h"

#include "base/allocation.h"
#include "patterns/mapping.h"
#include "patterns/pixels.h"

#include <stdlib.h>

typedef struct km_pattern_finding {
  uint64_t digest;
  bool are_phases, warned;
  km_shades shades;
} finding;

static km_pixel_reader *reader_of(const km_pattern_settings *settings) {
  return settings->source == KM_SOURCE_ALPHABET ? km_alphabet_read : km_pattern_file_read;
}

km_status km_patterns_inspect(km_pattern_survey *survey, const km_pattern_settings *settings,
                              km_pattern_extent *extent, km_error *err) {
  km_pixels pixels;
  km_status status =
      reader_of(settings)(settings, km_choice_of_first(0), survey->log, &pixels, err);
  *extent = pixels.extent;
  free(pixels.values);
  if (status == KM_OK)
    status =
        km_reserve(&survey->findings, &survey->capacity, survey->count + 1, sizeof(finding), err);
  if (status == KM_OK)
    survey->findings[survey->count++] =
        (finding){extent->digest, pixels.are_phases, .shades = pixels.shades};
  return status;
}

static km_status check_phases(const km_pattern_settings *settings, km_error *err) {
  const char *key = settings->levels                      ? "levels"
                    : settings->mapping != KM_HALF_CIRCLE ? "mapping"
                    : settings->blur > 0                  ? "blur"
                                                          : NULL;
  if (!key) return KM_OK;
  return km_fail(err, KM_ERR_INPUT,
                 "patterns.%s is for pixels, and %s holds phases, which are stored as they are. "
                 "Leave it out",
                 key, settings->path);
}

km_status km_patterns_check(km_pattern_survey *survey, const km_pattern_settings *settings,
                            const km_pattern_extent *extent, km_error *err) {
  if (!km_source_is_read(settings->source)) return KM_OK;
  for (size_t i = 0; i < survey->count; i++) {
    finding *found = &survey->findings[i];
    if (found->digest != extent->digest || found->shades.patterns != (size_t)extent->available)
      continue;
    if (found->are_phases) return check_phases(settings, err);
    if (settings->blur > 0 && extent->shape.rows == 0)
      return km_fail(
          err, KM_ERR_INPUT,
          "patterns.blur needs pictures, and %s holds flat rows; give their patterns.size",
          settings->path);
    return km_shades_check(&found->shades, settings, survey->log, &found->warned, err);
  }
  return KM_OK;
}

void km_pattern_survey_clear(km_pattern_survey *survey) {
  free(survey->findings);
  *survey = (km_pattern_survey){0};
}

static km_status read_chosen(const km_pattern_settings *settings, const km_pattern_extent *extent,
                             uint64_t seed, km_pixels *pixels, km_error *err) {
  km_choice choice = km_choice_of_first((size_t)settings->count);
  km_status status = KM_OK;
  if (settings->choose == KM_CHOOSE_RANDOM)
    status = km_choice_draw(seed, (size_t)extent->available, choice.count, &choice, err);
  if (status == KM_OK) status = reader_of(settings)(settings, choice, NULL, pixels, err);
  free(choice.picks);
  return status;
}

km_status km_patterns_load(const km_pattern_settings *settings, const km_pattern_extent *extent,
                           uint64_t seed, double *phases, km_error *err) {
  const size_t count = (size_t)settings->count, n = (size_t)settings->n;
  km_pixels pixels = {0};
  km_status status = read_chosen(settings, extent, seed, &pixels, err);
  if (status == KM_OK && (pixels.extent.digest != extent->digest || pixels.extent.n != extent->n ||
                          pixels.extent.available != extent->available))
    status = km_fail(err, KM_ERR_IO, "%s has changed since the run began, or differs between nodes",
                     settings->source == KM_SOURCE_FILE ? settings->path : "the font");
  if (status == KM_OK && settings->blur > 0)
    status = km_blur(pixels.values, count, extent->shape, settings->blur, err);
  for (size_t i = 0; status == KM_OK && i < count * n; i++)
    phases[i] = pixels.are_phases
                    ? pixels.values[i]
                    : km_pixel_phase(pixels.values[i], settings->levels, settings->mapping);
  free(pixels.values);
  /* The source was valid when the run began, so this is an I/O failure and not bad input. */
  return status == KM_ERR_INPUT ? KM_ERR_IO : status;
}
