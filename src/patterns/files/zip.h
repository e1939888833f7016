/** The members of a zip archive, stored or deflated, with or without the zip64 extensions. */
#ifndef KM_PATTERNS_FILES_ZIP_H
#define KM_PATTERNS_FILES_ZIP_H

#include "patterns/files/stream.h"

/** An entry of the archive's directory. */
typedef struct {
  char name[1024]; /**< Cut short if it is longer. */
  size_t flags, method, crc, size, packed_size, offset;
} km_zip_member;

typedef struct {
  km_place place;
  FILE *file;
  size_t size;
  size_t count, next_entry; /**< Of the directory. */

  /* The member that is being unpacked. */
  km_zip_member member;
  size_t packed_left, unpacked_left, crc;
  z_stream inflater;
  unsigned char packed[1 << 14];
} km_zip;

/** Finds the directory of the archive in `stream`. Close it even if this fails. */
km_status km_zip_open(km_zip *zip, const km_stream *stream, km_error *err);

void km_zip_close(km_zip *zip);

/** The next of the `count` members. */
km_status km_zip_next(km_zip *zip, km_zip_member *member, km_error *err);

/** Opens a stream of one member's bytes, which checks their CRC before it gives the last of them.
 *  Once for each archive. Close the stream if this succeeds. */
km_status km_zip_unpack(km_zip *zip, const km_zip_member *member, km_stream *out, km_error *err);

#endif
