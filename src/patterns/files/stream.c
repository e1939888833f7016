#include "patterns/files/stream.h"

#include "base/allocation.h"
#include "base/file_system.h"
#include "base/units.h"
#include "patterns/files/limits.h"

#include <string.h>
#include <sys/stat.h>

static km_status refuse_bomb(const km_stream *stream, km_error *err) {
  return km_refuse(err, stream->place,
                   "it unpacks to more than the limit of %d times its size; if that is right, "
                   "unpack it with gunzip",
                   KM_MAX_GZIP_RATIO);
}

size_t km_most_unpacked(size_t packed) {
  return km_plus(KM_GZIP_ALLOWANCE, km_times(packed, KM_MAX_GZIP_RATIO));
}

km_status km_stream_open(km_stream *stream, const char *path, km_error *err) {
  *stream = (km_stream){.place = {path, 0}};
  struct stat about;
  if (stat(path, &about) != 0) return km_refuse_unreadable(stream->place, err);
  if (!S_ISREG(about.st_mode))
    return km_refuse(err, stream->place,
                     "patterns are read more than once, so they cannot come from a pipe or device");
  stream->size_on_disk = (size_t)about.st_size;
  stream->file = gzopen(path, "rbe");
  if (!stream->file) return km_refuse_unreadable(stream->place, err);
  km_stream_refill(stream);
  stream->gzipped = !gzdirect(stream->file);
  return stream->status;
}

void km_stream_open_source(km_stream *stream, km_place place, size_t size, km_stream_source *source,
                           void *context) {
  *stream = (km_stream){.place = place, .source = source, .context = context, .size_on_disk = size};
  km_stream_refill(stream);
}

km_status km_stream_close(km_stream *stream, km_status status, km_error *err) {
  if (stream->file) gzclose(stream->file);
  stream->file = NULL;
  if (stream->status == KM_OK) return status;
  *err = stream->error;
  return stream->status;
}

void km_stream_rewind(km_stream *stream) {
  stream->next = stream->end = stream->delivered = 0;
  if (stream->status == KM_OK && gzrewind(stream->file) != 0)
    stream->status = km_refuse_unreadable(stream->place, &stream->error);
  km_stream_refill(stream);
}

bool km_stream_shows(const km_stream *stream, size_t offset, const char *bytes, size_t size) {
  return offset + size <= stream->end && memcmp(stream->buffer + offset, bytes, size) == 0;
}

bool km_stream_is_named(const km_stream *stream, const char *extensions) {
  const char *dot = strrchr(stream->place.origin, '.');
  return dot && km_is_among(dot + 1, extensions);
}

static km_status check_health(const km_stream *stream, km_error *err) {
  int code;
  gzerror(stream->file, &code);
  switch (code) {
  case Z_OK: break;
  case Z_ERRNO: return km_refuse_unreadable(stream->place, err);
  case Z_MEM_ERROR: return km_fail(err, KM_ERR_MEMORY, "out of memory: zlib cannot start");
  case Z_BUF_ERROR: return km_refuse(err, stream->place, "this gzip file is truncated");
  default: return km_refuse(err, stream->place, "this gzip file is damaged");
  }
  const bool is_bomb = stream->gzipped && stream->delivered > KM_GZIP_ALLOWANCE &&
                       stream->delivered > km_most_unpacked((size_t)gzoffset(stream->file));
  return is_bomb ? refuse_bomb(stream, err) : KM_OK;
}

static km_status read_file(const km_stream *stream, unsigned char *out, size_t *size,
                           km_error *err) {
  const int got = gzread(stream->file, out, (unsigned)*size);
  *size = got > 0 ? (size_t)got : 0;
  return check_health(stream, err);
}

bool km_stream_refill(km_stream *stream) {
  if (stream->status != KM_OK) return false;
  size_t size = sizeof stream->buffer;
  stream->status = stream->source
                       ? stream->source(stream->context, stream->buffer, &size, &stream->error)
                       : read_file(stream, stream->buffer, &size, &stream->error);
  stream->next = 0;
  stream->end = stream->status == KM_OK ? size : 0;
  stream->delivered += stream->end;
  return stream->end > 0;
}

km_status km_stream_expect(const km_stream *stream, size_t size, km_error *err) {
  if (stream->gzipped)
    return size > km_most_unpacked(stream->size_on_disk) ? refuse_bomb(stream, err) : KM_OK;
  if (size <= stream->size_on_disk) return KM_OK;
  return km_refuse(
      err, stream->place, "the file is truncated: its header calls for at least %s, but it has %s",
      km_bytes_text((double)size).text, km_bytes_text((double)stream->size_on_disk).text);
}

km_status km_stream_read(km_stream *stream, void *out, size_t size, km_error *err) {
  for (size_t done = 0; done < size;) {
    if (km_stream_peek(stream) == EOF)
      return km_refuse(err, stream->place, "the file is truncated: it ends after %zu bytes",
                       stream->delivered);
    const size_t piece = km_min(size - done, stream->end - stream->next);
    memcpy((char *)out + done, stream->buffer + stream->next, piece);
    stream->next += piece;
    done += piece;
  }
  return KM_OK;
}
