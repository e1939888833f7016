/* EXIF is laid out as TIFF: a byte order, and the offset of a directory of tagged values. */
#include "patterns/files/exif.h"

#include "base/allocation.h"
#include "patterns/files/array.h"

#include <string.h>

enum { TIFF_HEADER = 8, ENTRY = 12, ORIENTATION_TAG = 0x112, LONG_TYPE = 4 };

static const km_orientation orientations[] = {
    [2] = {.reverse_columns = true},
    [3] = {.reverse_rows = true, .reverse_columns = true},
    [4] = {.reverse_rows = true},
    [5] = {.transpose = true},
    [6] = {.reverse_rows = true, .transpose = true},
    [7] = {.reverse_rows = true, .reverse_columns = true, .transpose = true},
    [8] = {.reverse_columns = true, .transpose = true},
};

bool km_exif_orientation(const unsigned char *segment, size_t size, km_orientation *out) {
  static const char signature[] = "Exif\0";
  const bool is_signed = size >= sizeof signature && !memcmp(segment, signature, sizeof signature);
  const unsigned char *tiff = is_signed ? segment + sizeof signature : segment;
  if (is_signed) size -= sizeof signature;
  if (size < TIFF_HEADER || (memcmp(tiff, "II", 2) != 0 && memcmp(tiff, "MM", 2) != 0))
    return false;
  const bool big_endian = tiff[0] == 'M';
  const size_t directory = km_unsigned_at(tiff + 4, 4, big_endian);
  if (directory > size - 2) return false;
  const size_t count =
      km_min(km_unsigned_at(tiff + directory, 2, big_endian), (size - directory - 2) / ENTRY);
  for (size_t i = 0; i < count; i++) {
    const unsigned char *entry = tiff + directory + 2 + i * ENTRY;
    if (km_unsigned_at(entry, 2, big_endian) != ORIENTATION_TAG) continue;
    const bool is_long = km_unsigned_at(entry + 2, 2, big_endian) == LONG_TYPE;
    const size_t value = km_unsigned_at(entry + 8, is_long ? 4 : 2, big_endian);
    if (value >= KM_COUNT(orientations)) return false;
    *out = orientations[value];
    return true;
  }
  return false;
}
