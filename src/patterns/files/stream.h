/** The bytes of a file, unpacked if it is gzipped.
 *
 *  A stream ends at its first failure and remembers it. Whatever a reader makes of that early end,
 *  km_stream_close reports the true cause. */
#ifndef KM_PATTERNS_FILES_STREAM_H
#define KM_PATTERNS_FILES_STREAM_H

#include "base/text.h"

#include <stdio.h>
#include <zlib.h>

/** A callback that writes up to `*size` more bytes to `out`, and sets `*size` to their number,
 *  which is 0 at the end. */
typedef km_status km_stream_source(void *context, unsigned char *out, size_t *size, km_error *err);

typedef struct {
  km_place place;
  gzFile file;
  /** If not NULL, this supplies the bytes instead of `file`, as for a zip member. */
  km_stream_source *source;
  void *context;
  bool gzipped;
  size_t size_on_disk, delivered;
  /** These bound the unread part of `buffer`, which at first holds the start of the file. */
  size_t next, end;
  km_status status;
  km_error error;
  unsigned char buffer[1 << 14];
} km_stream;

/** Opens a regular file, and fills the buffer. `path` must outlive the stream. Close the stream
 *  even if this fails. */
km_status km_stream_open(km_stream *stream, const char *path, km_error *err);

/** Opens a stream of the `size` bytes that `source` supplies. It cannot be rewound. */
void km_stream_open_source(km_stream *stream, km_place place, size_t size, km_stream_source *source,
                           void *context);

/** Closes the stream. Returns its own failure if it had one, and otherwise the reader's
 *  `status`. */
km_status km_stream_close(km_stream *stream, km_status status, km_error *err);

void km_stream_rewind(km_stream *stream);

/** Returns whether a stream that is still unread has these bytes at `offset`. Only the first
 *  bufferful is examined. */
bool km_stream_shows(const km_stream *stream, size_t offset, const char *bytes, size_t size);

/** Returns whether the file's extension is one of the space-separated `extensions`, in any letter
 *  case. */
bool km_stream_is_named(const km_stream *stream, const char *extensions);

/** Overwrites the buffer with the next bytes. Returns false at the end, or after a failure. */
bool km_stream_refill(km_stream *stream);

/** Returns the next byte without consuming it, or EOF. */
static inline int km_stream_peek(km_stream *stream) {
  return stream->next < stream->end || km_stream_refill(stream) ? stream->buffer[stream->next]
                                                                : EOF;
}
static inline int km_stream_take(km_stream *stream) {
  const int byte = km_stream_peek(stream);
  stream->next += byte != EOF;
  return byte;
}

/** Returns the most bytes that `packed` compressed bytes are allowed to unpack to. */
size_t km_most_unpacked(size_t packed);

/** Refuses the file if it is too small to hold the `size` bytes that its header calls for. */
km_status km_stream_expect(const km_stream *stream, size_t size, km_error *err);

/** Reads exactly `size` bytes, or refuses the file as truncated. */
km_status km_stream_read(km_stream *stream, void *out, size_t size, km_error *err);

#endif
