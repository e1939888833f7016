/* Any bytes are either refused as bad input, or give pixels in [0, 1] and one digest. */
#include "fuzz.h"
#include "patterns/pixels.h"

#include <math.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static void read_twice(const km_pattern_settings *settings) {
  const km_log log = {insist_on_printable, NULL};
  km_pixels measured, kept;
  km_error err;
  const km_status status = km_pattern_file_read(settings, 0, &log, &measured, &err);
  if (status != KM_OK) {
    INSIST(status == KM_ERR_INPUT && !measured.values);
    insist_on_printable(NULL, err.message);
    return;
  }
  INSIST(km_pattern_file_read(settings, SIZE_MAX, NULL, &kept, &err) == KM_OK);
  INSIST(kept.extent.available > 0 && kept.extent.digest == measured.extent.digest);
  for (int64_t i = 0; i < kept.extent.available * kept.extent.n; i++)
    INSIST(kept.values[i] >= 0 && kept.values[i] <= 1);
  free(measured.values);
  free(kept.values);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (memmem(data, size, "\x89HDF", 4)) return 0; /* That would fuzz the HDF5 library, not us. */
  const int file = memfd_create("patterns", 0);
  INSIST(file >= 0 && write(file, data, size) == (ssize_t)size);
  char path[32];
  snprintf(path, sizeof path, "/proc/self/fd/%d", file);
  km_pattern_settings settings = {.path = path, .dataset = "", .black = NAN, .white = NAN};
  read_twice(&settings);
  /* The input's length picks one more setting to try. */
  if (size % 4 == 1) settings.size = (km_shape){2, 3};
  if (size % 4 == 2) settings.skip_columns = 1;
  if (size % 4 == 3) settings.white = 100;
  if (size % 4 != 0) read_twice(&settings);
  close(file);
  return 0;
}
