/* Reads a PNG image, and turns it upright as its EXIF data says. Samples are taken as stored, with
 * no gamma or colour profile. */
#include "base/allocation.h"
#include "patterns/files/array.h"
#include "patterns/files/exif.h"
#include "patterns/files/format.h"

#include <png.h>
#include <stdlib.h>
#include <string.h>

enum { BEST_DEFLATE_RATIO = 1032 };

/* libpng fails by longjmp, so all that must outlast a failure is here. */
typedef struct {
  km_stream *stream;
  km_error *err;
  png_structp png;
  png_infop info;
  unsigned char *samples; /* Each pixel has grey or red, green and blue, and then any alpha. */
  size_t n, channels, sample_size;
  km_frame frame; /* The shape before the picture is turned upright. */
  km_orientation orientation;
  bool has_palette;
  /* The value of white in the file. Grey of under 8 bits is widened to 8 in `samples`. */
  double full_scale;
} image;

static void on_error(png_structp png, png_const_charp cause) {
  const image *im = png_get_error_ptr(png);
  (void)km_refuse(im->err, im->stream->place, "this PNG image is damaged: %s", cause);
  png_longjmp(png, 1);
}

static void on_warning(png_structp png, png_const_charp cause) { (void)png, (void)cause; }

static void on_read(png_structp png, png_bytep out, size_t size) {
  const image *im = png_get_io_ptr(png);
  if (km_stream_read(im->stream, out, size, im->err) != KM_OK) png_longjmp(png, 1);
}

static km_status read_header(image *im, km_pattern_collector *collector) {
  png_set_read_fn(im->png, im, on_read);
  png_set_crc_action(im->png, PNG_CRC_ERROR_QUIT, PNG_CRC_ERROR_QUIT);
  png_set_benign_errors(im->png, 0); /* Fail even on surplus rows or lost transparency. */
  png_set_user_limits(im->png, PNG_UINT_31_MAX, PNG_UINT_31_MAX); /* The collector checks sizes. */
  png_set_keep_unknown_chunks(im->png, PNG_HANDLE_CHUNK_NEVER, NULL, -1); /* Skip metadata. */
  png_set_keep_unknown_chunks(im->png, PNG_HANDLE_CHUNK_ALWAYS, (png_const_bytep) "eXIf", 1);
  png_read_info(im->png, im->info);

  im->has_palette = png_get_color_type(im->png, im->info) == PNG_COLOR_TYPE_PALETTE;
  im->full_scale = (1 << (im->has_palette ? 8 : png_get_bit_depth(im->png, im->info))) - 1;
  const km_frame frame = {im->stream->place, png_get_image_height(im->png, im->info),
                          png_get_image_width(im->png, im->info), .full_scale = im->full_scale};
  const km_status status = km_pattern_collector_check_limits(collector, frame, 1, im->err);
  if (status != KM_OK) return status;
  im->frame = frame;
  im->n = frame.rows * frame.columns;
  const size_t unpacked = frame.rows * png_get_rowbytes(im->png, im->info);
  return km_stream_expect(im->stream, unpacked / BEST_DEFLATE_RATIO, im->err);
}

static km_status read_samples(image *im) {
  (im->has_palette ? png_set_packing : png_set_expand)(im->png);
  const int passes = png_set_interlace_handling(im->png);
  png_read_update_info(im->png, im->info);
  im->channels = im->has_palette ? 4 : png_get_channels(im->png, im->info);
  im->sample_size = png_get_bit_depth(im->png, im->info) / 8;
  const size_t rows = png_get_image_height(im->png, im->info);
  const size_t row_size = png_get_rowbytes(im->png, im->info);
  im->samples = km_allocate(im->n, im->channels * im->sample_size, im->err);
  if (!im->samples) return KM_ERR_MEMORY;
  for (int pass = 0; pass < passes; pass++)
    for (size_t row = 0; row < rows; row++)
      png_read_row(im->png, im->samples + row * row_size, NULL);
  png_set_benign_errors(im->png, 1); /* Only metadata is left, and EXIF may be among it. */
  png_read_end(im->png, im->info);
  png_unknown_chunkp exif;
  if (png_get_unknown_chunks(im->png, im->info, &exif) > 0)
    km_exif_orientation(exif->data, exif->size, &im->orientation);
  return KM_OK;
}

static km_status decode(image *im, km_pattern_collector *collector) {
  if (setjmp(png_jmpbuf(im->png))) return KM_ERR_INPUT;
  const km_status status = read_header(im, collector);
  return status == KM_OK ? read_samples(im) : status;
}

/* Replaces palette indices by RGBA in place, working backwards so that none is overwritten early.
 * libpng's own expansion would turn an invalid index into black. */
static km_status look_up_colours(image *im) {
  png_colorp colours = NULL;
  png_bytep alphas = NULL;
  int colour_count = 0, alpha_count = 0;
  png_get_PLTE(im->png, im->info, &colours, &colour_count);
  png_get_tRNS(im->png, im->info, &alphas, &alpha_count, NULL);
  for (size_t i = im->n; i-- > 0;) {
    const int index = im->samples[i];
    if (index >= colour_count)
      return km_refuse(im->err, im->stream->place,
                       "this PNG image is damaged: a pixel's colour is not in the palette");
    const png_byte pixel[] = {colours[index].red, colours[index].green, colours[index].blue,
                              index < alpha_count ? alphas[index] : UINT8_MAX};
    memcpy(im->samples + i * sizeof pixel, pixel, sizeof pixel);
  }
  return KM_OK;
}

static double sample_at(const image *im, size_t pixel, size_t channel) {
  const unsigned char *bytes = im->samples + (pixel * im->channels + channel) * im->sample_size;
  const double sample = (double)km_unsigned_at(bytes, im->sample_size, true);
  return im->full_scale < UINT8_MAX ? sample * im->full_scale / UINT8_MAX : sample;
}

static double opacity_at(const image *im, size_t pixel) {
  return sample_at(im, pixel, im->channels - 1) / im->full_scale;
}

static size_t upright(const image *im, size_t pixel) {
  const size_t columns = im->frame.columns;
  return km_upright_index(im->orientation, im->frame.rows, columns, pixel / columns,
                          pixel % columns);
}

/* Writes the upright picture's greys, and returns whether any pixel was coloured. */
static bool turn_grey(const image *im, double *grey) {
  bool in_colour = false;
  for (size_t i = 0; i < im->n; i++) {
    double *out = &grey[upright(im, i)];
    *out = sample_at(im, i, 0);
    if (im->channels < 3) continue;
    const double red = *out, green = sample_at(im, i, 1), blue = sample_at(im, i, 2);
    in_colour |= red != green || green != blue;
    *out = km_grey_of(red, green, blue);
  }
  return in_colour;
}

static void blend_with_background(const image *im, double *grey, km_pattern_collector *collector) {
  double cover = 0, light = 0;
  for (size_t i = 0; i < im->n; i++) {
    cover += opacity_at(im, i);
    light += opacity_at(im, i) * grey[upright(im, i)];
  }
  if (cover == (double)im->n) return;
  const double background =
      km_pattern_collector_background(collector, light, cover, im->full_scale);
  for (size_t i = 0; i < im->n; i++) {
    double *out = &grey[upright(im, i)];
    *out = background + opacity_at(im, i) * (*out - background);
  }
}

static km_status collect(const image *im, km_pattern_collector *collector) {
  km_frame frame = im->frame;
  if (im->orientation.transpose) {
    frame.rows = im->frame.columns;
    frame.columns = im->frame.rows;
  }
  const km_status status = km_pattern_collector_expect(collector, frame, 1, im->err);
  if (status != KM_OK) return status;
  double *grey = km_pattern_collector_room(collector, im->err);
  if (!grey) return KM_ERR_MEMORY;
  collector->images.in_colour += turn_grey(im, grey);
  if (im->channels % 2 == 0) blend_with_background(im, grey, collector);
  return km_pattern_collector_add(collector, im->err);
}

km_status km_png_read(km_stream *stream, km_pattern_collector *collector, km_error *err) {
  image im = {.stream = stream, .err = err};
  im.png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &im, on_error, on_warning);
  im.info = png_create_info_struct(im.png);
  km_status status = im.info ? decode(&im, collector)
                             : km_fail(err, KM_ERR_MEMORY, "out of memory: libpng cannot start");
  if (status == KM_OK && im.has_palette) status = look_up_colours(&im);
  if (status == KM_OK) status = collect(&im, collector);
  png_destroy_read_struct(&im.png, &im.info, NULL);
  free(im.samples);
  return status;
}
