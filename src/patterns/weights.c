#include "patterns/weights.h"

#include "patterns/files/format.h"
#include "patterns/files/sparse/sparse.h"
#include "patterns/triangles.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
  km_matrix_sink sink;
  km_names *names;
  km_weight_line_fn *take; /* This receives each row or column, unless it is NULL. */
  void *context;
  bool only_inspects; /* True if the caller will discard the links. */
  size_t expected_n;  /* The size that the matrix must have, or 0 if any will do. */
  size_t lines;
  km_weight_extent extent;
  double largest;
  km_triangles triangles;
  bool has_two_ways; /* True if a sparse matrix has both (i, j) and (j, i) for some i != j. */
} reading;

static const char if_edge_list[] =
    "If it is an edge list, name its columns in a header, such as source,target,weight";

/* This is the finaliser of SplitMix64. */
static uint64_t mix(uint64_t x) {
  x = (x ^ x >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
  x = (x ^ x >> 27) * UINT64_C(0x94d049bb133111eb);
  return x ^ x >> 31;
}

/* The digest is a sum of these terms, so it depends on neither the format nor the order of storage.
 * Result files store it, so the formula must not change. */
static uint64_t digest_term(uint64_t position, double part) {
  if (part == 0) return 0;
  uint64_t bits;
  memcpy(&bits, &part, sizeof bits);
  return mix(mix(position + 1) ^ bits);
}

static km_status refuse_change(const char *path, km_error *err) {
  return km_fail(err, KM_ERR_IO, "%s has changed since the run began, or differs between nodes",
                 path);
}

/* Converts n real values to complex ones, in place. */
static void widen(double *values, size_t n) {
  for (size_t k = n; k-- > 0;) {
    values[2 * k] = values[k];
    values[2 * k + 1] = 0;
  }
}

static void note_part(reading *r, size_t row, size_t column, size_t is_imaginary, double part) {
  r->largest = fmax(r->largest, fabs(part));
  r->extent.is_complex |= is_imaginary && part != 0;
  km_triangles_add(&r->triangles, row, column, part);
  r->extent.digest += digest_term(2 * (row * (size_t)r->extent.n + column) + is_imaginary, part);
}

/* Computes the extent and the statistics of a sparse matrix or a graph. `original` maps the indices
 * of `links` to oscillators, and is NULL if they were not renumbered. */
static void describe_links(reading *r, size_t n, const km_links *links, const int32_t *original) {
  const size_t entries = km_links_count(links) + (n - links->n);
  r->extent = (km_weight_extent){(int64_t)n, .digest = mix(n), .entries = (int64_t)entries};
  r->triangles = (km_triangles){0};
  r->largest = 0;
  for (size_t row = 0; row < links->n; row++)
    for (size_t k = links->starts[row]; k < links->starts[row + 1]; k++) {
      const size_t column = (size_t)links->columns[k];
      const size_t i = original ? (size_t)original[row] : row;
      const size_t j = original ? (size_t)original[column] : column;
      const double complex value = links->values ? links->values[k] : i != j;
      note_part(r, i, j, 0, creal(value));
      note_part(r, i, j, 1, cimag(value));
      r->has_two_ways |=
          i != j && !r->has_two_ways && km_links_find(links, column, row) != KM_NO_ENTRY;
    }
}

/* Converts the entries to CSR links, and describes those. An inspection may leave out the
 * oscillators that have no links, so that its time and memory follow the file's size and not N. */
static km_status make_links(reading *r, size_t n, km_links *links, km_error *err) {
  km_entries *entries = &r->sink.entries;
  int32_t *original = NULL;
  size_t rows = n;
  km_status status = r->only_inspects && n / 2 > entries->count
                         ? km_entries_renumber(entries, &original, &rows, err)
                         : KM_OK;
  if (status == KM_OK) status = km_links_of_entries(entries, rows, links, err);
  if (status == KM_OK) describe_links(r, n, links, original);
  free(original);
  return status;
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
    if (values[k] == 0) continue;
    km_status status = km_weight_check(frame->place, row, column, values[k], err);
    if (status == KM_OK && !sink->entries.has_values)
      status = km_entries_add(&sink->entries, row, column, 0, err);
    if (status != KM_OK) return status;
    note_part(r, row, column, k % 2, values[k]);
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
  r->sink.n = (size_t)file->n;
  r->sink.entries.has_values = !file->is_graph;
  const km_place place = {file->path, 0};
  struct stat about;
  if (stat(file->path, &about) == 0 && !S_ISREG(about.st_mode))
    return km_refuse(err, place, "weights must be in a file, and not a folder, pipe or device");
  const km_pattern_settings settings = {.path = file->path, .dataset = file->dataset};
  r->sink.add = add_line;
  km_pattern_collector collector = {
      .settings = &settings, .log = log, .matrix = &r->sink, .names = r->names};
  km_stream stream;
  km_status status = km_stream_open(&stream, file->path, err);
  if (status == KM_OK) status = read_stream(&stream, &collector, err);
  status = km_stream_close(&stream, status, err);
  km_pattern_collector_clear(&collector);
  free(r->sink.row_order);
  if (status != KM_OK || r->sink.is_sparse || r->lines == (size_t)r->extent.n) return status;
  const size_t n = (size_t)r->extent.n;
  return km_refuse(err, place, "it has %zu row%s of %zu values, but weights must be N x N%s. %s",
                   r->lines, km_plural(r->lines), n,
                   r->lines == n + 1   ? ". If the first row holds labels, put # before it"
                   : r->lines + 1 == n ? ". If the first column holds labels, add a header"
                                       : "",
                   if_edge_list);
}

/* Reads the file, and fills `links` unless it holds dense weights. */
static km_status read_links(const km_weight_file *file, const km_log *log, reading *r,
                            km_links *links, km_error *err) {
  *links = (km_links){0};
  km_status status = read_file(file, log, r, err);
  if (status == KM_OK && (r->sink.is_sparse || file->is_graph))
    status = make_links(r, r->sink.is_sparse ? r->sink.n : r->lines, links, err);
  km_entries_clear(&r->sink.entries);
  return status;
}

static void report(const km_weight_file *file, const reading *r, const km_log *log) {
  const km_weight_extent *extent = &r->extent;
  const size_t n = (size_t)extent->n, entries = (size_t)extent->entries;
  const char *kind = extent->is_complex ? "complex" : "real";
  if (file->is_graph)
    km_note(log, "%s: read %zu links of %zu oscillators", file->path, (entries - n) / 2, n);
  else if (entries)
    km_note(log, "%s: read %zu x %zu sparse %s weights, %zu of them off the diagonal", file->path,
            n, n, kind, entries - n);
  else
    km_note(log, "%s: read %zu x %zu %s weights", file->path, n, n, kind);
  if (extent->n != file->n && n <= 4)
    km_note(log, "%s: it is square, so is taken for a matrix. %s", file->path, if_edge_list);
  if (r->largest == 0 && !file->is_graph) km_warn(log, "%s: every weight is zero", file->path);
  km_triangles_report(r->triangles, file->path, log);
  if (entries && !r->has_two_ways && r->triangles.upper && r->triangles.lower)
    km_warn(log,
            "%s: no pair has weights in both directions, so every link acts one way. If J is meant "
            "to be symmetric or Hermitian, list each link twice",
            file->path);
}

km_status km_weights_inspect(const km_weight_file *file, const km_log *log,
                             km_weight_extent *extent, km_names *names, km_error *err) {
  reading r = {.names = names, .only_inspects = true};
  km_links links;
  const km_status status = read_links(file, log, &r, &links, err);
  km_links_destroy(&links);
  if (status != KM_OK) return status;
  *extent = r.extent;
  report(file, &r, log);
  return KM_OK;
}

km_status km_weights_load(const km_weight_file *file, const km_weight_extent *extent,
                          km_weight_line_fn *take, void *context, km_links *links, km_error *err) {
  km_names names = {0};
  reading r = {.names = &names, .take = take, .context = context, .expected_n = (size_t)extent->n};
  const km_status status = read_links(file, NULL, &r, links, err);
  km_names_clear(&names);
  if (status == KM_OK && r.extent.digest != extent->digest) return refuse_change(file->path, err);
  /* The file was valid when the run began, so this is an I/O failure and not bad input. */
  return status == KM_ERR_INPUT ? KM_ERR_IO : status;
}
