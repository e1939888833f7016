/* This stub replaces jpeg.c in a build without libjpeg. */
#include "patterns/files/format.h"

km_status km_jpeg_read(km_stream *stream, km_pattern_collector *collector, km_error *err) {
  (void)collector;
  return km_refuse(err, stream->place,
                   "JPEG images need libjpeg, and this kuramem was built with -DKURAMEM_JPEG=OFF. "
                   "Convert them to PGM");
}
