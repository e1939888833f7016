/** Reads the EXIF orientation, which says how a stored picture must be rotated or mirrored to be
 *  upright. */
#ifndef KM_PATTERNS_FILES_EXIF_H
#define KM_PATTERNS_FILES_EXIF_H

#include <stdbool.h>
#include <stddef.h>

/** The steps that turn a stored picture upright. Any reversal comes before the transposition. */
typedef struct {
  bool reverse_rows, reverse_columns, transpose;
} km_orientation;

/** Reads the orientation from a JPEG's APP1 segment or a PNG's eXIf chunk. Returns false, and
 *  leaves `out` untouched, if there is no valid one. */
bool km_exif_orientation(const unsigned char *segment, size_t size, km_orientation *out);

/** Returns the row-major index, in the upright picture, of a pixel of a stored picture of `rows` x
 *  `columns`. */
static inline size_t km_upright_index(km_orientation o, size_t rows, size_t columns, size_t row,
                                      size_t column) {
  if (o.reverse_rows) row = rows - 1 - row;
  if (o.reverse_columns) column = columns - 1 - column;
  return o.transpose ? column * rows + row : row * columns + column;
}

#endif
