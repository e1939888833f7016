#include "patterns/weights.h"

#include "patterns/files/format.h"
#include "patterns/triangles.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* The dynamics refuse a J of this norm. */
static const double largest_weight = 1e12;

typedef struct {
  km_matrix_sink sink;
  km_weight_line_fn *take; /* May be NULL. */
  void *context;
  size_t expected_n; /* 0 for any. */
  size_t lines;
  km_weight_extent extent;
  double largest;
  km_triangles triangles;
} reading;

/* The finaliser of SplitMix64. */
static uint64_t mix(uint64_t x) {
  x = (x ^ x >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
  x = (x ^ x >> 27) * UINT64_C(0x94d049bb133111eb);
  return x ^ x >> 31;
}

/* The digest is a sum of these, so it depends on neither the format nor the order of storage.
 * Result files store it. */
static uint64_t digest_term(uint64_t position, double part) {
  if (part == 0) return 0;
  uint64_t bits;
  memcpy(&bits, &part, sizeof bits);
  return mix(mix(position + 1) ^ bits);
}

static km_status refuse_weight(km_place place, size_t row, size_t column, double part,
                               km_error *err) {
  return km_refuse(err, place, "the weight in row %zu, column %zu (counting from 0) is %s", row,
                   column,
                   isnan(part)   ? "NaN"
                   : isinf(part) ? "infinite"
                                 : "over the limit of 1e12");
}

static km_status refuse_change(const char *path, km_error *err) {
  return km_fail(err, KM_ERR_IO, "%s has changed since the run began, or differs between nodes",
                 path);
}

/* Gives real values imaginary parts, in place. */
static void widen(double *values, size_t n) {
  for (size_t k = n; k-- > 0;) {
    values[2 * k] = values[k];
    values[2 * k + 1] = 0;
  }
}

static km_status add_line(km_matrix_sink *sink, const km_frame *frame, double *values,
                          km_error *err) {
  reading *r = (reading *)sink;
  const size_t n = frame->columns, line = r->lines++;
  if (r->expected_n && n != r->expected_n) return refuse_change(frame->place.origin, err);
  r->extent.n = (int64_t)n;
  if (line >= n) return KM_OK; /* Text with too many rows is refused once they are counted. */
  const size_t index = sink->row_order ? sink->row_order[line] : line;
  if (!frame->is_complex) widen(values, n);
  for (size_t k = 0; k < 2 * n; k++) {
    const size_t row = frame->is_column ? k / 2 : index, column = frame->is_column ? index : k / 2;
    const double size = fabs(values[k]);
    if (!(size <= largest_weight)) return refuse_weight(frame->place, row, column, values[k], err);
    if (size > r->largest) r->largest = size;
    if (k % 2 && size > 0) r->extent.is_complex = true;
    km_triangles_add(&r->triangles, row, column, values[k]);
    r->extent.digest += digest_term(2 * (row * n + column) + k % 2, values[k]);
  }
  if (r->take) r->take(r->context, &(km_weight_line){index, frame->is_column, values});
  return KM_OK;
}

static km_status read_stream(km_stream *stream, km_pattern_collector *collector, km_error *err) {
  const km_format *format = km_format_of(stream);
  if (format->traits & KM_FORMAT_IMAGE)
    return km_refuse(err, stream->place, "weights must be an array or text, and this is %s",
                     format->name);
  return km_format_read(format, stream, collector, err);
}

static km_status read_file(const km_weight_file *file, const km_log *log, reading *r,
                           km_error *err) {
  const km_place place = {file->path, 0};
  struct stat about;
  if (stat(file->path, &about) == 0 && !S_ISREG(about.st_mode))
    return km_refuse(err, place, "weights must be in a file, and not a folder, pipe or device");
  const km_pattern_settings settings = {.path = file->path, .dataset = file->dataset};
  r->sink.add = add_line;
  km_pattern_collector collector = {.settings = &settings, .log = log, .matrix = &r->sink};
  km_stream stream;
  km_status status = km_stream_open(&stream, file->path, err);
  if (status == KM_OK) status = read_stream(&stream, &collector, err);
  status = km_stream_close(&stream, status, err);
  km_pattern_collector_clear(&collector);
  free(r->sink.row_order);
  if (status != KM_OK || r->lines == (size_t)r->extent.n) return status;
  const size_t n = (size_t)r->extent.n;
  return km_refuse(err, place, "it has %zu row%s of %zu values, but weights must be N x N%s%s",
                   r->lines, km_plural(r->lines), n, km_edge_list_hint(r->lines, n),
                   r->lines == n + 1   ? ". If the first row holds labels, put # before it"
                   : r->lines + 1 == n ? ". If the first column holds labels, add a header"
                                       : "");
}

km_status km_weights_measure(const km_weight_file *file, const km_log *log,
                             km_weight_extent *extent, km_error *err) {
  reading r = {0};
  const km_status status = read_file(file, log, &r, err);
  if (status != KM_OK) return status;
  *extent = r.extent;
  km_note(log, "%s: read %zu x %zu %s weights", file->path, r.lines, r.lines,
          extent->is_complex ? "complex" : "real");
  if (r.largest == 0) km_warn(log, "%s: every weight is zero", file->path);
  km_triangles_report(r.triangles, file->path, log);
  return KM_OK;
}

km_status km_weights_load(const km_weight_file *file, const km_weight_extent *extent,
                          km_weight_line_fn *take, void *context, km_error *err) {
  reading r = {.take = take, .context = context, .expected_n = (size_t)extent->n};
  const km_status status = read_file(file, NULL, &r, err);
  if (status == KM_OK && r.extent.digest != extent->digest) return refuse_change(file->path, err);
  /* The file was valid when the run began, so this is an I/O failure and not bad input. */
  return status == KM_ERR_INPUT ? KM_ERR_IO : status;
}
