/* Numbers are ASCII in UTF-8 and in every code page, so those encodings need not be told apart. */
#include "patterns/files/text/lines.h"

#include "base/allocation.h"
#include "patterns/files/limits.h"

#include <string.h>

enum { END_OF_DOS_FILE = 0x1A };
enum { BYTE_ORDER_MARK = 0xFEFF, LAST_CODE_POINT = 0x10FFFF };

km_lines km_lines_start(km_stream *stream) {
  km_stream_rewind(stream);
  km_lines lines = {.stream = stream, .unit_size = 1, .place = stream->place};
  const unsigned char *head = stream->buffer;
  if (km_stream_shows(stream, 0, "\xEF\xBB\xBF", 3)) stream->next = 3;
  if (stream->next || stream->end < 4) return lines;
  /* Even without a byte order mark, UTF-16 and UTF-32 show in the zero bytes of the first
   * character. */
  lines.big_endian = head[0] == 0 || km_stream_shows(stream, 0, "\xFE\xFF", 2);
  if (lines.big_endian || head[1] == 0 || km_stream_shows(stream, 0, "\xFF\xFE", 2))
    lines.unit_size = km_stream_shows(stream, lines.big_endian ? 0 : 2, "\0\0", 2) ? 4 : 2;
  return lines;
}

/* Returns the next UTF-16 or UTF-32 code unit, or EOF. A unit that is cut short or lies beyond
 * Unicode is returned as 0, so that the file is refused as binary. */
static int32_t take_unit(km_lines *lines) {
  if (km_stream_peek(lines->stream) == EOF) return EOF;
  uint32_t unit = 0;
  for (size_t i = 0; i < lines->unit_size; i++) {
    const int byte = km_stream_take(lines->stream);
    if (byte == EOF) return 0;
    unit |= (uint32_t)byte << 8 * (lines->big_endian ? lines->unit_size - 1 - i : i);
  }
  return unit > LAST_CODE_POINT ? 0 : (int32_t)unit;
}

/* Returns the next character of UTF-16 or UTF-32, where a surrogate pair counts as one. */
static int32_t take_wide(km_lines *lines) {
  const int32_t high = take_unit(lines);
  if (high < 0xD800 || high > 0xDFFF) return high;
  const int32_t low = high < 0xDC00 ? take_unit(lines) : 0;
  return low >= 0xDC00 && low <= 0xDFFF ? 0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00) : 0;
}

/* Returns the next byte or code unit, with every kind of line end as '\n'. */
static inline int32_t take(km_lines *lines) {
  for (;;) {
    const int32_t c = lines->unit_size == 1 ? km_stream_take(lines->stream) : take_wide(lines);
    const bool ends_pair = c == '\n' && lines->after_return;
    lines->after_return = c == '\r';
    if (ends_pair || c == BYTE_ORDER_MARK) continue;
    if (c == END_OF_DOS_FILE && km_stream_peek(lines->stream) == EOF) return EOF;
    lines->breaks += c == '\r' || c == '\n';
    return c == '\r' ? '\n' : c;
  }
}

static void append(km_lines *lines, int32_t c) {
  char *end = lines->text + lines->length;
  static const unsigned char first_bits[] = {0, 0xC0, 0xE0, 0xF0}; /* These mark UTF-8's lengths. */
  int more = lines->unit_size == 1 ? 0 : (c >= 0x80) + (c >= 0x800) + (c >= 0x10000);
  *end++ = (char)(first_bits[more] | c >> 6 * more);
  while (more-- > 0) *end++ = (char)(0x80 | (c >> 6 * more & 0x3F));
  lines->length = (size_t)(end - lines->text);
}

/* Makes room for one more character, of up to four bytes, and the terminator. */
static km_status make_room(km_lines *lines, km_error *err) {
  if (lines->length > KM_MAX_LINE_BYTES)
    return km_refuse(err, lines->place, "this line is longer than the limit of %d bytes",
                     KM_MAX_LINE_BYTES);
  if (lines->length + 5 <= lines->capacity) return KM_OK;
  return km_reserve(&lines->text, &lines->capacity, lines->length + 5, 1, err);
}

/* Copies bytes that need no decoding, which are nearly all, as far as both buffers allow. */
static void append_plain_run(km_lines *lines) {
  km_stream *stream = lines->stream;
  if (lines->unit_size > 1 || lines->after_return) return;
  const unsigned char *run = stream->buffer + stream->next;
  const size_t most = km_min(stream->end - stream->next, lines->capacity - lines->length - 1);
  size_t length = 0;
  while (length < most && run[length] >= ' ' && run[length] != '"') length++;
  memcpy(lines->text + lines->length, run, length);
  lines->length += length;
  stream->next += length;
}

/* Returns the length of a comment's indent and marker, or 0 if the line is not a comment. A
 * spreadsheet's error value, such as #N/A, is a cell, and its row must not vanish. */
static size_t comment_mark(const char *text) {
  const size_t indent = strspn(text, " \t");
  const char *mark = text + indent;
  /* A Markdown code fence may have been pasted in. */
  if (strncmp(mark, "```", 3) == 0) return indent + 3;
  if (mark[0] == '/' && mark[1] == '/') return indent + 2;
  if (mark[0] != '#' && mark[0] != '%') return 0;
  const size_t code = strspn(mark + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
  const bool is_cell = code >= 2 && (mark[1 + code] == '!' || mark[1 + code] == '?') &&
                       strchr(",;|\t ", mark[2 + code]);
  return is_cell || strncmp(mark, "#N/A", 4) == 0 || strncmp(mark, "#NV", 3) == 0 ? 0 : indent + 1;
}

/* Returns whether a double quote here opens a quoted field. It does at the start of a cell, or as
 * the second of a doubled pair, but not in a comment. */
static bool opens_quote(const km_lines *lines) {
  if (lines->length == 0) return true;
  return !strchr("#%/", lines->text[0]) && strchr(",;|\t \"", lines->text[lines->length - 1]);
}

static km_status read_line(km_lines *lines, km_error *err) {
  for (bool quoted = false;;) {
    const km_status status = make_room(lines, err);
    if (status != KM_OK) return status;
    const int32_t c = take(lines);
    if (c == EOF && quoted)
      return km_refuse(err, lines->place, "a quote opens here and never closes");
    if (c == EOF || (c == '\n' && !quoted)) {
      lines->at_end = c == EOF && lines->length == 0;
      return KM_OK;
    }
    if (c < '\t' || (c > '\r' && c < ' '))
      return km_refuse(
          err, lines->place,
          "this is not text, nor in any known format. Patterns can be CSV or other text, "
          ".npy, .npz, HDF5, IDX, or PNG, JPEG, PBM, PGM or PPM images");
    if (c == '"') quoted = !quoted && opens_quote(lines);
    append(lines, c == '\n' ? ' ' : c);
    append_plain_run(lines);
  }
}

km_status km_lines_next(km_lines *lines, km_error *err) {
  lines->place.line = lines->breaks + 1;
  lines->length = 0;
  const km_status status = read_line(lines, err);
  if (status != KM_OK) return status;
  lines->text[lines->length] = '\0';
  const size_t mark = comment_mark(lines->text);
  lines->is_comment = mark > 0;
  if (mark) memmove(lines->text, lines->text + mark, lines->length - mark + 1);
  return KM_OK;
}
