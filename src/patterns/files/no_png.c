/* This stub replaces png.c in a build without libpng. */
#include "patterns/files/format.h"

km_status km_png_read(km_stream *stream, km_pattern_collector *collector, km_error *err) {
  (void)collector;
  return km_refuse(err, stream->place,
                   "PNG images need libpng, and this kuramem was built with -DKURAMEM_PNG=OFF. "
                   "Convert them to PGM");
}
