/* Reads a JPEG image, and turns it upright as its EXIF data says. Colour profiles are ignored. */
#include "patterns/files/exif.h"
#include "patterns/files/format.h"

#include <jpeglib.h>

/* This must follow jpeglib.h, whose settings decide how the messages are numbered. */
#include <jerror.h>
#include <setjmp.h>

enum {
  WHITE = 255,
  MOST_SCANS = 100,         /* Each scan is a pass over the whole image. Encoders write about 10. */
  MOST_PIXELS_A_BYTE = 2048 /* Huffman codes spend a bit or more on each block of 8x8 samples. */
};

/* libjpeg fails by longjmp, so all that must outlast a failure is here. */
typedef struct {
  km_stream *stream;
  km_error *err;
  km_status failure;
  jmp_buf on_failure;
  struct jpeg_decompress_struct jpeg;
  struct jpeg_error_mgr errors;
  struct jpeg_source_mgr source;
  struct jpeg_progress_mgr progress;
  km_orientation orientation;
} image;

static _Noreturn void give_up(image *im, km_status failure) {
  im->failure = failure;
  longjmp(im->on_failure, 1);
}

static km_status refuse_damage(const image *im, const char *cause) {
  return km_refuse(im->err, im->stream->place, "this JPEG image is damaged: %s", cause);
}

static km_status refuse_kind(const image *im, const char *cause) {
  return km_refuse(im->err, im->stream->place,
                   "it is a kind of JPEG image that cannot be read (%s). Convert it to PNG", cause);
}

static void on_error(j_common_ptr jpeg) {
  image *im = jpeg->client_data;
  char cause[JMSG_LENGTH_MAX];
  jpeg->err->format_message(jpeg, cause);
  switch (jpeg->err->msg_code) {
  case JERR_OUT_OF_MEMORY: give_up(im, km_fail(im->err, KM_ERR_MEMORY, "out of memory in libjpeg"));
  case JERR_BAD_PRECISION:
  case JERR_EMPTY_IMAGE:
  case JERR_FRACT_SAMPLE_NOTIMPL:
  case JERR_IMAGE_TOO_BIG:
  case JERR_NOT_COMPILED:
  case JERR_SOF_UNSUPPORTED: give_up(im, refuse_kind(im, cause));
  default: give_up(im, refuse_damage(im, cause));
  }
}

/* libjpeg only warns of corrupt data, and fills in grey, so its warnings are made errors. The
 * exceptions concern only headers. */
static void on_message(j_common_ptr jpeg, int level) {
  const image *im = jpeg->client_data;
  const int code = jpeg->err->msg_code;
  const bool harmless = code == JWRN_JFIF_MAJOR || code == JWRN_NOT_SEQUENTIAL ||
                        (code == JWRN_EXTRANEOUS_DATA && im->jpeg.input_scan_number == 0);
  if (level < 0 && !harmless) on_error(jpeg);
}

static void on_progress(j_common_ptr jpeg) {
  image *im = jpeg->client_data;
  if (im->jpeg.input_scan_number > MOST_SCANS)
    give_up(im, km_refuse(im->err, im->stream->place,
                          "this JPEG image has more scans than the limit of %d", MOST_SCANS));
}

static boolean on_read(j_decompress_ptr jpeg) {
  image *im = jpeg->client_data;
  km_stream *stream = im->stream;
  if (km_stream_peek(stream) == EOF)
    give_up(im, km_refuse(im->err, stream->place, "this JPEG image is truncated"));
  im->source.next_input_byte = stream->buffer + stream->next;
  im->source.bytes_in_buffer = stream->end - stream->next;
  stream->next = stream->end;
  return TRUE;
}

static void on_skip(j_decompress_ptr jpeg, long count) {
  struct jpeg_source_mgr *source = jpeg->src;
  for (; count > 0; count--, source->next_input_byte++, source->bytes_in_buffer--)
    if (source->bytes_in_buffer == 0) on_read(jpeg);
}

static void on_start_or_end(j_decompress_ptr jpeg) { (void)jpeg; }

static void start_library(image *im) {
  im->jpeg.err = jpeg_std_error(&im->errors);
  im->errors.error_exit = on_error;
  im->errors.emit_message = on_message;
  im->jpeg.client_data = im;
  jpeg_create_decompress(&im->jpeg);
  im->source = (struct jpeg_source_mgr){.init_source = on_start_or_end,
                                        .fill_input_buffer = on_read,
                                        .skip_input_data = on_skip,
                                        .resync_to_restart = jpeg_resync_to_restart,
                                        .term_source = on_start_or_end};
  im->jpeg.src = &im->source;
  im->progress.progress_monitor = on_progress;
  im->jpeg.progress = &im->progress;
}

static km_status read_header(image *im, km_pattern_collector *collector) {
  jpeg_save_markers(&im->jpeg, JPEG_APP0 + 1, UINT16_MAX);
  jpeg_read_header(&im->jpeg, TRUE);
  if (im->jpeg.out_color_space == JCS_UNKNOWN) return refuse_kind(im, "not grey, RGB or CMYK");
  for (jpeg_saved_marker_ptr marker = im->jpeg.marker_list; marker; marker = marker->next)
    if (km_exif_orientation(marker->data, marker->data_length, &im->orientation)) break;

  const size_t rows = im->jpeg.image_height, columns = im->jpeg.image_width;
  const bool transpose = im->orientation.transpose;
  const km_frame frame = {im->stream->place, transpose ? columns : rows, transpose ? rows : columns,
                          .full_scale = WHITE};
  const km_status status = km_pattern_collector_expect(collector, frame, 1, im->err);
  if (status != KM_OK || im->jpeg.arith_code) return status;
  return km_stream_expect(im->stream, rows * columns / MOST_PIXELS_A_BYTE, im->err);
}

/* libjpeg does not warn if whole scans are missing. It has read them all before the first row. */
static bool has_every_scan(const struct jpeg_decompress_struct *jpeg) {
  for (int c = 0; c < jpeg->num_components; c++) {
    if (!jpeg->comp_info[c].quant_table) return false;
    for (int k = 0; jpeg->progressive_mode && k < DCTSIZE2; k++)
      if (jpeg->coef_bits[c][k] != 0) return false;
  }
  return true;
}

/* Adobe's files, which nearly all CMYK files are, store the light that an ink lets through. */
static double light_through(const image *im, JSAMPLE ink) {
  return im->jpeg.saw_Adobe_marker ? ink : WHITE - ink;
}

static double grey_at(const image *im, const JSAMPLE *pixel, bool *in_colour) {
  if (im->jpeg.output_components == 1) return pixel[0];
  *in_colour |= pixel[0] != pixel[1] || pixel[1] != pixel[2];
  if (im->jpeg.output_components == 3) return km_grey_of(pixel[0], pixel[1], pixel[2]);
  return km_grey_of(light_through(im, pixel[0]), light_through(im, pixel[1]),
                    light_through(im, pixel[2])) *
         light_through(im, pixel[3]) / WHITE;
}

static km_status read_pixels(image *im, km_pattern_collector *collector) {
  struct jpeg_decompress_struct *jpeg = &im->jpeg;
  jpeg_start_decompress(jpeg);
  if (!has_every_scan(jpeg)) return refuse_damage(im, "some of its scans are missing");
  double *grey = km_pattern_collector_room(collector, im->err);
  if (!grey) return KM_ERR_MEMORY;
  const JDIMENSION channels = (JDIMENSION)jpeg->output_components;
  JSAMPARRAY samples =
      jpeg->mem->alloc_sarray((j_common_ptr)jpeg, JPOOL_IMAGE, jpeg->output_width * channels, 1);
  bool in_colour = false;
  for (size_t row = 0; row < jpeg->output_height; row++) {
    jpeg_read_scanlines(jpeg, samples, 1);
    for (size_t column = 0; column < jpeg->output_width; column++)
      grey[km_upright_index(im->orientation, jpeg->output_height, jpeg->output_width, row,
                            column)] = grey_at(im, *samples + column * channels, &in_colour);
  }
  jpeg_finish_decompress(jpeg);
  collector->images.in_colour += in_colour;
  return km_pattern_collector_add(collector, im->err);
}

static km_status decode(image *im, km_pattern_collector *collector) {
  if (setjmp(im->on_failure)) return im->failure;
  start_library(im);
  const km_status status = read_header(im, collector);
  return status == KM_OK ? read_pixels(im, collector) : status;
}

km_status km_jpeg_read(km_stream *stream, km_pattern_collector *collector, km_error *err) {
  image im = {.stream = stream, .err = err};
  const km_status status = decode(&im, collector);
  jpeg_destroy_decompress(&im.jpeg);
  return status;
}
