#include "base/units.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

km_label km_bytes_text(double bytes) {
  static const char *const units[] = {"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < sizeof units / sizeof *units; unit++) bytes /= 1024;
  km_label label;
  snprintf(label.text, sizeof label.text, "%.3g %s", bytes, units[unit]);
  return label;
}

km_label km_duration_text(double seconds) {
  km_label label;
  const double whole = round(seconds), minutes = round(seconds / 60);
  if (whole < 60)
    snprintf(label.text, sizeof label.text, "%.*f s", seconds < 9.95 ? 1 : 0, seconds);
  else if (whole < 3600)
    snprintf(label.text, sizeof label.text, "%.0f min %02.0f s", floor(whole / 60),
             fmod(whole, 60));
  else
    snprintf(label.text, sizeof label.text, "%.0f h %02.0f min", floor(minutes / 60),
             fmod(minutes, 60));
  return label;
}

km_label km_real_text(double value) {
  km_label label;
  for (int digits = 15; digits <= 17; digits++) {
    snprintf(label.text, sizeof label.text, "%.*g", digits, value);
    if (strtod(label.text, NULL) == value) break;
  }
  return label;
}
