/* Reads Netpbm's bitmaps (P1, P4), greymaps (P2, P5) and pixmaps (P3, P6). The first of each pair
 * is written as text. A file may hold several images, one after another. */
#include "base/allocation.h"
#include "patterns/files/format.h"

#include <ctype.h>

typedef struct {
  km_stream *stream;
  bool is_text, is_bitmap, in_colour;
  size_t width, height, full_scale;
  int packed; /* The byte that holds a binary bitmap's next pixels. */
} image;

bool km_pnm_test(const km_stream *stream) {
  const unsigned char *head = stream->buffer;
  if (stream->end < 3 || head[0] != 'P' || head[1] < '1' || head[1] > '6') return false;
  /* A table's first row may well be labelled P1. */
  if (head[2] == ' ' || head[2] == '\t') return !km_stream_is_named(stream, "txt tsv csv dat");
  return isspace(head[2]) || head[2] == '#';
}

static void skip_comment(km_stream *stream) {
  for (int c; (c = km_stream_peek(stream)) != EOF && c != '\n' && c != '\r';)
    km_stream_take(stream);
}

/* Skips space and comments, and returns the byte that follows them. */
static int peek_token(km_stream *stream) {
  for (;; km_stream_take(stream)) {
    if (km_stream_peek(stream) == '#') skip_comment(stream);
    if (!isspace(km_stream_peek(stream))) return km_stream_peek(stream);
  }
}

static bool take_decimal(km_stream *stream, size_t most_digits, size_t *value) {
  if (!isdigit(peek_token(stream))) return false;
  *value = 0;
  for (size_t i = 0; i < most_digits && isdigit(km_stream_peek(stream)); i++)
    *value = km_plus(km_times(*value, 10), (size_t)(km_stream_take(stream) - '0'));
  return true;
}

static bool take_header(image *im) {
  km_stream *stream = im->stream;
  const int kind = km_stream_take(stream) == 'P' ? km_stream_take(stream) - '0' : 0;
  if (kind < 1 || kind > 6) return false;
  im->is_text = kind <= 3;
  im->is_bitmap = kind % 3 == 1;
  im->in_colour = kind % 3 == 0;
  im->full_scale = 1;
  if (!take_decimal(stream, SIZE_MAX, &im->width) || !take_decimal(stream, SIZE_MAX, &im->height) ||
      !(im->is_bitmap || take_decimal(stream, SIZE_MAX, &im->full_scale)))
    return false;
  if (km_stream_peek(stream) == '#') skip_comment(stream);
  return isspace(km_stream_take(stream)) && im->full_scale >= 1 && im->full_scale <= UINT16_MAX;
}

static bool take_sample(image *im, size_t column, size_t *sample) {
  if (im->is_text) return take_decimal(im->stream, im->is_bitmap ? 1 : SIZE_MAX, sample);
  if (im->is_bitmap) {
    if (column % 8 == 0) im->packed = km_stream_take(im->stream);
    *sample = (size_t)im->packed >> (7 - column % 8) & 1;
    return im->packed != EOF;
  }
  const int high = im->full_scale > UINT8_MAX ? km_stream_take(im->stream) : 0;
  const int low = km_stream_take(im->stream);
  *sample = (size_t)high << 8 | (size_t)low;
  return low != EOF;
}

static km_status take_pixel(image *im, size_t row, size_t column, double *pixel, km_error *err) {
  size_t samples[3] = {0};
  for (size_t i = 0; i < (im->in_colour ? 3 : 1); i++) {
    const bool taken = take_sample(im, column, &samples[i]);
    if (!taken && km_stream_peek(im->stream) == EOF)
      return km_refuse(err, im->stream->place, "the file is truncated in row %zu of %zu", row + 1,
                       im->height);
    if (!taken || samples[i] > im->full_scale)
      return km_refuse(err, im->stream->place,
                       "the pixel in row %zu, column %zu is not a whole number from 0 to %zu",
                       row + 1, column + 1, im->full_scale);
  }
  if (im->in_colour)
    *pixel = km_grey_of((double)samples[0], (double)samples[1], (double)samples[2]);
  else
    *pixel = (double)(im->is_bitmap ? 1 - samples[0] : samples[0]); /* In a bitmap, 1 is ink. */
  return KM_OK;
}

static km_status read_image(km_stream *stream, km_pattern_collector *collector, km_error *err) {
  image im = {.stream = stream};
  if (!take_header(&im))
    return km_refuse(err, stream->place, "its Netpbm header is damaged or truncated");
  const km_frame frame = {stream->place, im.height, im.width, .full_scale = (double)im.full_scale};
  km_status status = km_pattern_collector_expect(collector, frame, 1, err);
  if (status == KM_OK)
    status = km_stream_expect(stream, im.height * im.width / (im.is_bitmap ? 8 : 1), err);
  if (status != KM_OK) return status;
  double *pixel = km_pattern_collector_room(collector, err);
  if (!pixel) return KM_ERR_MEMORY;
  for (size_t row = 0; row < im.height; row++)
    for (size_t column = 0; column < im.width; column++) {
      status = take_pixel(&im, row, column, pixel++, err);
      if (status != KM_OK) return status;
    }
  collector->images.in_colour += im.in_colour;
  /* Even one surplus byte may mean that all the pixels are shifted, as by a header that ends in
   * CRLF. */
  const int next = im.is_text ? peek_token(stream) : km_stream_peek(stream);
  if (next != EOF && next != 'P')
    return km_refuse(err, stream->place, "more data follows the %zux%zu pixels that it declares",
                     im.height, im.width);
  return km_pattern_collector_add(collector, err);
}

km_status km_pnm_read(km_stream *stream, km_pattern_collector *collector, km_error *err) {
  km_status status = read_image(stream, collector, err);
  while (status == KM_OK && km_stream_peek(stream) != EOF)
    status = read_image(stream, collector, err);
  return status;
}
