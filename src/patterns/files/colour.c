/* Converts colour pictures in arrays to grey, with the formulas that png.c uses. */
#include "patterns/files/format.h"

#include <math.h>

/* Guesses the value of white, 1 or 255, for an array whose type does not fix it. */
static double guess_full_scale(const double *samples, size_t n) {
  for (size_t i = 0; i < n; i++)
    if (samples[i] > 1) return UINT8_MAX;
  return 1;
}

km_status km_colour_flatten(const double *planes, size_t channels, double *grey,
                            km_pattern_collector *collector, km_error *err) {
  const km_frame *frame = &collector->frame;
  const size_t n = frame->rows * frame->columns;
  for (size_t i = 0; i < n; i++) grey[i] = km_grey_of(planes[i], planes[n + i], planes[2 * n + i]);
  collector->images.in_colour++;
  /* The range that decides black and white includes each colour channel, which may reach further
   * than the greys. */
  km_value_range *range = &collector->range;
  for (size_t i = 0; i < 3 * n; i++)
    *range = (km_value_range){fmin(range->lowest, planes[i]), fmax(range->highest, planes[i])};
  if (channels == 3) return KM_OK;

  const double *alpha = planes + 3 * n;
  const double white = frame->full_scale > 0 ? frame->full_scale : guess_full_scale(planes, 4 * n);
  double cover = 0, light = 0;
  for (size_t i = 0; i < n; i++) {
    if (!(alpha[i] >= 0 && alpha[i] <= white))
      return km_refuse(err, frame->place,
                       "the fourth channel is read as an opacity from 0 to %g, but holds %g", white,
                       alpha[i]);
    cover += alpha[i] / white;
    light += alpha[i] / white * grey[i];
  }
  if (cover == (double)n) return KM_OK;
  const double background = km_pattern_collector_background(collector, light, cover, white);
  for (size_t i = 0; i < n; i++) grey[i] = background + alpha[i] / white * (grey[i] - background);
  return KM_OK;
}
