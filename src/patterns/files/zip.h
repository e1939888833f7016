/** Reads the members of a zip archive, stored or deflated, with or without the zip64 extensions. */
#ifndef KM_PATTERNS_FILES_ZIP_H
#define KM_PATTERNS_FILES_ZIP_H

#include "patterns/files/stream.h"

/** An entry of the archive's central directory. */
typedef struct {
  char name[1024]; /**< A longer name is truncated. */
  size_t flags, method, crc, size, packed_size, offset;
} km_zip_member;

typedef struct {
  km_place place;
  FILE *file;
  size_t size;
  /** These are the number of members, and the file offset of the next directory entry. */
  size_t count, next_entry;

  /** The remaining fields describe the member that is being unpacked. */
  km_zip_member member;
  size_t packed_left, unpacked_left, crc;
  z_stream inflater;
  unsigned char packed[1 << 14];
} km_zip;

/** Opens the archive that `stream` reads, and finds its central directory. Close `zip` even if this
 *  fails. */
km_status km_zip_open(km_zip *zip, const km_stream *stream, km_error *err);

void km_zip_close(km_zip *zip);

/** Reads the next directory entry. Call it at most `zip->count` times. */
km_status km_zip_next(km_zip *zip, km_zip_member *member, km_error *err);

/** Opens a stream of one member's bytes, which checks their CRC before it delivers the last of
 *  them. If this succeeds, close the stream before unpacking another member. */
km_status km_zip_unpack(km_zip *zip, const km_zip_member *member, km_stream *out, km_error *err);

#endif
