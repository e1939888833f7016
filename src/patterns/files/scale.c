#include "patterns/files/scale.h"

#include <math.h>

static bool needs_stretching(double full_scale, km_value_range range) {
  return full_scale == 0 && (range.lowest < 0 || range.highest > 1);
}

km_scale km_scale_choose(const km_pattern_settings *settings, double full_scale,
                         km_value_range range) {
  km_scale scale = {0, full_scale > 0 ? full_scale : 1};
  if (needs_stretching(full_scale, range)) scale = (km_scale){range.lowest, range.highest};
  if (!isnan(settings->black)) scale.black = settings->black;
  if (!isnan(settings->white)) scale.white = settings->white;
  return scale;
}

km_status km_scale_check(km_scale scale, const km_pattern_settings *settings, km_error *err) {
  if (scale.black < scale.white || (!isnan(settings->black) && !isnan(settings->white)))
    return KM_OK;
  return km_refuse(err, ((km_place){settings->path, 0}),
                   "black would be %g and white %g; give both patterns.black and patterns.white",
                   scale.black, scale.white);
}

void km_scale_apply(km_scale scale, double *values, size_t n) {
  const double span = scale.white - scale.black;
  for (size_t i = 0; i < n; i++) {
    const double x = (values[i] - scale.black) / span;
    /* This comparison also turns -0 and NaN into 0, as they would alter the digest. */
    const double positive = x > 0 ? x : 0;
    values[i] = positive < 1 ? positive : 1;
  }
}

void km_scale_report(const km_pattern_settings *settings, double full_scale, km_value_range range,
                     const km_log *log) {
  const km_scale scale = km_scale_choose(settings, full_scale, range);
  const bool guessed = isnan(settings->black) || isnan(settings->white);
  km_note(log, "%s: values from %g to %g, with %g as black and %g as white%s", settings->path,
          range.lowest, range.highest, scale.black, scale.white,
          guessed && needs_stretching(full_scale, range)
              ? " (the lowest and highest, unless patterns.black and patterns.white say otherwise)"
              : "");
  if (range.lowest < fmin(scale.black, scale.white) ||
      range.highest > fmax(scale.black, scale.white))
    km_warn(log, "%s: values beyond patterns.black and patterns.white are clipped", settings->path);
  else if (isnan(settings->white) && range.highest < full_scale / 8)
    km_warn(log, "%s: the images are nearly black; set patterns.white to brighten them",
            settings->path);
}
