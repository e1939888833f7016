/** What the targets for pattern files share. */
#ifndef KM_TESTS_FUZZ_PATTERNS_H
#define KM_TESTS_FUZZ_PATTERNS_H

#include "fuzz.h"
#include "patterns/pixels.h"
#include "patterns/weights.h"

#include <math.h>

/** A file is either refused as bad input, or gives phases or pixels in [0, 1], and one digest. */
static inline void read_twice(const km_pattern_settings *settings) {
  const km_log log = {check_log_line, NULL};
  km_pixels measured, kept;
  km_error err;
  const km_status status =
      km_pattern_file_read(settings, km_choice_of_first(0), &log, &measured, &err);
  if (status != KM_OK) {
    INSIST(status == KM_ERR_INPUT && !measured.values);
    insist_on_printable(err.message);
    return;
  }
  INSIST(km_pattern_file_read(settings, km_choice_of_first(SIZE_MAX), NULL, &kept, &err) == KM_OK);
  INSIST(kept.extent.available > 0 && kept.extent.digest == measured.extent.digest);
  for (int64_t i = 0; i < kept.extent.available * kept.extent.n; i++)
    INSIST(kept.are_phases ? isfinite(kept.values[i]) : kept.values[i] >= 0 && kept.values[i] <= 1);
  free(measured.values);
  free(kept.values);
}

static inline void count_line(void *sum, const km_weight_line *line) {
  *(size_t *)sum += line->index + 1;
}

/** A file is either refused as weights, or gives each of its lines or entries. */
static inline void try_weights(const km_weight_file file) {
  km_weight_extent extent;
  km_names names = {0};
  km_error err;
  const km_status status =
      km_weights_inspect(&file, &(km_log){check_log_line, NULL}, &extent, &names, &err);
  km_names_clear(&names);
  if (status != KM_OK) {
    INSIST(status == KM_ERR_INPUT);
    insist_on_printable(err.message);
    return;
  }
  size_t sum = 0;
  km_links links;
  INSIST(km_weights_load(&file, &extent, count_line, &sum, &links, &err) == KM_OK);
  INSIST(extent.entries ? km_links_count(&links) == (size_t)extent.entries
                        : sum == (size_t)(extent.n * (extent.n + 1) / 2));
  km_links_destroy(&links);
}

/** Reads the file as weights and a graph, with the default settings, and with one more that
 * `choice` picks. */
static inline void try_patterns(const char *path, size_t choice) {
  km_pattern_settings settings = {.path = path, .dataset = "", .black = NAN, .white = NAN};
  try_weights((km_weight_file){path, "", 3, false});
  try_weights((km_weight_file){path, "", 4, true});
  read_twice(&settings);
  switch (choice % 8) {
  case 1: settings.size = (km_shape){2, 3}; break;
  case 2: settings.skip_columns = 1; break;
  case 3: settings.white = 100; break;
  case 4: settings.dataset = "x"; break;
  case 5: settings.skip_last_columns = 1; break;
  case 6: settings.axis = KM_AXIS_LAST; break;
  case 7: settings.unit = KM_UNIT_RADIANS; break;
  default: return;
  }
  read_twice(&settings);
}

#endif
