/* Sizes and checksums come from the directory at the end of the archive, as a member's own header
 * has none if the archive was written to a pipe. */
#include "patterns/files/zip.h"

#include "base/allocation.h"
#include "base/file_system.h"
#include "patterns/files/array.h"
#include "patterns/files/limits.h"

#include <string.h>

/* These are the sizes in bytes of the fixed parts of the zip records. */
enum { HEADER = 30, ENTRY = 46, END = 22, LOCATOR_64 = 20, END_64 = 56 };
enum { STORED = 0, DEFLATED = 8, ENCRYPTED = 1, ZIP64_TAG = 1 };

static size_t field(const unsigned char *record, size_t offset, size_t size) {
  return km_unsigned_at(record + offset, size, false);
}

static km_status refuse_damage(const km_zip *zip, const char *cause, km_error *err) {
  return km_refuse(err, zip->place, "this zip archive is truncated or damaged: %s", cause);
}

static km_status read_at(const km_zip *zip, size_t offset, void *out, size_t size, km_error *err) {
  if (km_plus(offset, size) > zip->size)
    return refuse_damage(zip, "a part of it would lie past its end", err);
  if (fseeko(zip->file, (off_t)offset, SEEK_SET) == 0 && fread(out, 1, size, zip->file) == size)
    return KM_OK;
  return feof(zip->file) ? km_refuse(err, zip->place, "cannot read it: it has shrunk")
                         : km_refuse_unreadable(zip->place, err);
}

static km_status read_record(const km_zip *zip, size_t offset, const char *signature,
                             unsigned char *record, size_t size, km_error *err) {
  const km_status status = read_at(zip, offset, record, size, err);
  if (status != KM_OK || memcmp(record, signature, 4) == 0) return status;
  return refuse_damage(zip, "a record is not where it should be", err);
}

static km_status read_end_64(km_zip *zip, const unsigned char *locator, km_error *err) {
  unsigned char end[END_64];
  const km_status status = read_record(zip, field(locator, 8, 8), "PK\6\6", end, sizeof end, err);
  if (status != KM_OK) return status;
  zip->count = field(end, 32, 8);
  zip->next_entry = field(end, 48, 8);
  return KM_OK;
}

/* Searches backwards for the end-of-central-directory record, which only a comment may follow. */
static km_status find_directory(km_zip *zip, km_error *err) {
  unsigned char tail[LOCATOR_64 + END + UINT16_MAX];
  const size_t size = km_min(sizeof tail, zip->size);
  const km_status status = read_at(zip, zip->size - size, tail, size, err);
  if (status != KM_OK) return status;
  for (size_t back = END; back <= size; back++) {
    const unsigned char *end = tail + size - back;
    if (memcmp(end, "PK\5\6", 4) != 0 || END + field(end, 20, 2) > back) continue;
    if (back + LOCATOR_64 <= size && memcmp(end - LOCATOR_64, "PK\6\7", 4) == 0)
      return read_end_64(zip, end - LOCATOR_64, err);
    zip->count = field(end, 10, 2);
    zip->next_entry = field(end, 16, 4);
    return KM_OK;
  }
  return refuse_damage(zip, "there is no directory at its end", err);
}

km_status km_zip_open(km_zip *zip, const km_stream *stream, km_error *err) {
  *zip = (km_zip){.place = stream->place, .size = stream->size_on_disk};
  if (stream->gzipped)
    return km_refuse(err, zip->place,
                     "a zip archive cannot be read through gzip; unpack it with gunzip");
  zip->file = fopen(zip->place.origin, "rbe");
  if (!zip->file) return km_refuse_unreadable(zip->place, err);
  return find_directory(zip, err);
}

void km_zip_close(km_zip *zip) {
  inflateEnd(&zip->inflater); /* This is harmless if inflation never started. */
  if (zip->file) fclose(zip->file);
  zip->file = NULL;
}

/* In zip64, a 32-bit field that is 0xFFFFFFFF has its true value in the entry's extra data. */
static void widen_fields(km_zip_member *member, const unsigned char *extra, size_t size) {
  size_t at = 0;
  while (at + 4 <= size && field(extra, at, 2) != ZIP64_TAG) at += 4 + field(extra, at + 2, 2);
  if (at + 4 > size) return;
  const size_t end = km_min(size, at + 4 + field(extra, at + 2, 2));
  size_t *const fields[] = {&member->size, &member->packed_size, &member->offset};
  at += 4;
  for (size_t i = 0; i < KM_COUNT(fields) && at + 8 <= end; i++) {
    if (*fields[i] != UINT32_MAX) continue;
    *fields[i] = field(extra, at, 8);
    at += 8;
  }
}

km_status km_zip_next(km_zip *zip, km_zip_member *member, km_error *err) {
  unsigned char entry[ENTRY], extra[UINT16_MAX];
  km_status status = read_record(zip, zip->next_entry, "PK\1\2", entry, sizeof entry, err);
  if (status != KM_OK) return status;
  *member = (km_zip_member){.flags = field(entry, 8, 2),
                            .method = field(entry, 10, 2),
                            .crc = field(entry, 16, 4),
                            .packed_size = field(entry, 20, 4),
                            .size = field(entry, 24, 4),
                            .offset = field(entry, 42, 4)};
  const size_t name_size = field(entry, 28, 2), extra_size = field(entry, 30, 2);
  const size_t name_at = zip->next_entry + ENTRY, extra_at = name_at + name_size;
  zip->next_entry = extra_at + extra_size + field(entry, 32, 2);
  status = read_at(zip, name_at, member->name, km_min(name_size, sizeof member->name - 1), err);
  if (status == KM_OK) status = read_at(zip, extra_at, extra, extra_size, err);
  if (status == KM_OK) widen_fields(member, extra, extra_size);
  return status;
}

static km_status read_packed(km_zip *zip, unsigned char *out, size_t size, km_error *err) {
  const size_t offset = zip->member.offset + zip->member.packed_size - zip->packed_left;
  zip->packed_left -= size;
  return read_at(zip, offset, out, size, err);
}

static km_status inflate_exactly(km_zip *zip, unsigned char *out, size_t size, km_error *err) {
  z_stream *z = &zip->inflater;
  z->next_out = out;
  z->avail_out = (uInt)size;
  while (z->avail_out > 0) {
    if (z->avail_in == 0) {
      z->next_in = zip->packed;
      z->avail_in = (uInt)km_min(zip->packed_left, sizeof zip->packed);
      const km_status status = read_packed(zip, zip->packed, z->avail_in, err);
      if (status != KM_OK) return status;
    }
    const int code = inflate(z, Z_NO_FLUSH);
    if (code == Z_MEM_ERROR) return km_fail(err, KM_ERR_MEMORY, "out of memory in zlib");
    if (code != Z_OK && !(code == Z_STREAM_END && z->avail_out == 0))
      return refuse_damage(zip, z->msg ? z->msg : "its data ends early", err);
  }
  return KM_OK;
}

static km_status fetch(void *context, unsigned char *out, size_t *size, km_error *err) {
  km_zip *zip = context;
  *size = km_min(*size, zip->unpacked_left);
  const km_status status = zip->member.method == STORED ? read_packed(zip, out, *size, err)
                                                        : inflate_exactly(zip, out, *size, err);
  if (status != KM_OK) return status;
  zip->crc = crc32(zip->crc, out, (uInt)*size);
  zip->unpacked_left -= *size;
  if (zip->unpacked_left > 0 || zip->crc == zip->member.crc) return KM_OK;
  return refuse_damage(zip, "its data does not match its checksum", err);
}

static km_status check_member(const km_zip *zip, const km_zip_member *member, km_error *err) {
  if (member->flags & ENCRYPTED || (member->method != STORED && member->method != DEFLATED))
    return km_refuse(err, zip->place,
                     "%s is encrypted, or compressed by another method than deflate. Unpack the "
                     "archive first",
                     km_excerpt(member->name).text);
  if (member->packed_size > zip->size ||
      (member->method == STORED && member->size != member->packed_size))
    return refuse_damage(zip, "its sizes disagree", err);
  if (member->size > km_most_unpacked(member->packed_size))
    return km_refuse(err, zip->place,
                     "%s unpacks to more than the limit of %d times its size; if that is right, "
                     "unpack it with unzip",
                     km_excerpt(member->name).text, KM_MAX_GZIP_RATIO);
  return KM_OK;
}

km_status km_zip_unpack(km_zip *zip, const km_zip_member *member, km_stream *out, km_error *err) {
  unsigned char header[HEADER];
  km_status status = check_member(zip, member, err);
  if (status == KM_OK) status = read_record(zip, member->offset, "PK\3\4", header, HEADER, err);
  if (status != KM_OK) return status;
  zip->member = *member;
  zip->member.offset += HEADER + field(header, 26, 2) + field(header, 28, 2); /* Skip the header. */
  zip->packed_left = member->packed_size;
  zip->unpacked_left = member->size;
  zip->crc = 0;
  inflateEnd(&zip->inflater); /* An earlier member may have used it. */
  zip->inflater = (z_stream){0};
  if (inflateInit2(&zip->inflater, -MAX_WBITS) != Z_OK)
    return km_fail(err, KM_ERR_MEMORY, "out of memory: zlib cannot start");
  km_stream_open_source(out, zip->place, member->size, fetch, zip);
  return KM_OK;
}
