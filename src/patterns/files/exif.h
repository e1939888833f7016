/** How a camera says that its picture is to be turned or mirrored. */
#ifndef KM_PATTERNS_FILES_EXIF_H
#define KM_PATTERNS_FILES_EXIF_H

#include <stdbool.h>
#include <stddef.h>

/** From stored to upright: the rows and columns are reversed first, and then transposed. */
typedef struct {
  bool reverse_rows, reverse_columns, transpose;
} km_orientation;

/** Looks in a JPEG's APP1 segment or a PNG's eXIf chunk. False, with `out` untouched, if that has
 *  no orientation. */
bool km_exif_orientation(const unsigned char *segment, size_t size, km_orientation *out);

/** Where a pixel of a stored picture of `rows` x `columns` lies in the upright one. */
static inline size_t km_upright_index(km_orientation o, size_t rows, size_t columns, size_t row,
                                      size_t column) {
  if (o.reverse_rows) row = rows - 1 - row;
  if (o.reverse_columns) column = columns - 1 - column;
  return o.transpose ? column * rows + row : row * columns + column;
}

#endif
