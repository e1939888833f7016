/** How a camera says that its picture is to be turned or mirrored. */
#ifndef KM_PATTERNS_FILES_EXIF_H
#define KM_PATTERNS_FILES_EXIF_H

#include <stdbool.h>
#include <stddef.h>

/** From stored to upright: the rows and columns are reversed first, and then transposed. */
typedef struct {
  bool reverse_rows, reverse_columns, transpose;
} km_orientation;

/** Looks in a JPEG's APP1 segment. False, with `out` untouched, if that has no orientation. */
bool km_exif_orientation(const unsigned char *segment, size_t size, km_orientation *out);

#endif
