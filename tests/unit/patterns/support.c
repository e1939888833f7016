#include "support.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define DEFAULTS                                                                                   \
  { .source = KM_SOURCE_FILE, .dataset = "", .black = NAN, .white = NAN }

km_pixels pixels;
char notes[8192];
km_pattern_settings settings = DEFAULTS;

static void take_note(void *context, km_severity severity, const char *line) {
  (void)severity;
  (void)context;
  snprintf(notes + strlen(notes), sizeof notes - strlen(notes), "%s\n", line);
}

static km_status read_twice(void) {
  const km_log log = {take_note, NULL};
  km_pixels measured;
  free(pixels.values);
  notes[0] = '\0';
  const km_status status =
      km_pattern_file_read(&settings, km_choice_of_first(0), &log, &measured, &km_test_error);
  CU_ASSERT_EQUAL(
      km_pattern_file_read(&settings, km_choice_of_first(SIZE_MAX), NULL, &pixels, &km_test_error),
      status);
  CU_ASSERT_EQUAL(memcmp(&measured.extent, &pixels.extent, sizeof pixels.extent), 0);
  CU_ASSERT_EQUAL(pixels.values != NULL, status == KM_OK);
  free(measured.values);
  return status;
}

km_status read_bytes(const void *bytes, size_t size) {
  char path[] = P_tmpdir "/kuramem-XXXXXX";
  const int file = mkstemp(path);
  REQUIRE(file >= 0 && write(file, bytes, size) == (ssize_t)size && close(file) == 0);
  settings.path = path;
  const km_status status = read_twice();
  settings = (km_pattern_settings)DEFAULTS;
  unlink(path);
  return status;
}

double distance_from(const double *expected, size_t count) {
  if (count != (size_t)(pixels.extent.available * pixels.extent.n)) return INFINITY;
  double sum = 0;
  for (size_t i = 0; i < count; i++) sum += fabs(pixels.values[i] - expected[i]);
  return sum / (double)count;
}
