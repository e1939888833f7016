/** The bytes of a file, unpacked if it is gzipped.
 *
 *  A stream ends at its first failure and remembers it. Whatever a reader makes of that early end,
 *  km_stream_close reports the true cause. */
#ifndef KM_PATTERNS_FILES_STREAM_H
#define KM_PATTERNS_FILES_STREAM_H

#include "base/text.h"

#include <stdio.h>
#include <zlib.h>

/** Writes up to `*size` more bytes, and sets `*size` to their number, which is 0 at the end. */
typedef km_status km_stream_source(void *context, unsigned char *out, size_t *size, km_error *err);

typedef struct {
  km_place place;
  gzFile file;
  km_stream_source *source; /**< Takes the place of `file` for a member of an archive. */
  void *context;
  bool gzipped;
  size_t size_on_disk, delivered;
  size_t next, end; /**< The unread part of `buffer`. At first it is the head of the file. */
  km_status status;
  km_error error;
  unsigned char buffer[1 << 14];
} km_stream;

/** `path` must outlive the stream. Close it even if this fails. */
km_status km_stream_open(km_stream *stream, const char *path, km_error *err);

/** A stream of the `size` bytes that `source` gives. It cannot be rewound. */
void km_stream_open_source(km_stream *stream, km_place place, size_t size, km_stream_source *source,
                           void *context);

/** Returns the stream's own failure if it had one, and otherwise the reader's `status`. */
km_status km_stream_close(km_stream *stream, km_status status, km_error *err);

void km_stream_rewind(km_stream *stream);

/** Whether the head of a stream that is still unread has these bytes at `offset`. */
bool km_stream_shows(const km_stream *stream, size_t offset, const char *bytes, size_t size);

/** Whether the file's name ends in a dot and one of the words in `extensions`, in any case. */
bool km_stream_is_named(const km_stream *stream, const char *extensions);

/** Replaces a buffer that is used up. False at the end. */
bool km_stream_refill(km_stream *stream);

/** The next byte, or EOF. */
static inline int km_stream_peek(km_stream *stream) {
  return stream->next < stream->end || km_stream_refill(stream) ? stream->buffer[stream->next]
                                                                : EOF;
}
static inline int km_stream_take(km_stream *stream) {
  const int byte = km_stream_peek(stream);
  stream->next += byte != EOF;
  return byte;
}

/** The most bytes that so many compressed ones may unpack to. */
size_t km_most_unpacked(size_t packed);

/** Refuses a header that promises more bytes than this file could hold. */
km_status km_stream_expect(const km_stream *stream, size_t size, km_error *err);

/** Exactly `size` bytes, or the file is truncated. */
km_status km_stream_read(km_stream *stream, void *out, size_t size, km_error *err);

#endif
