/* Reads Matrix Market: a banner such as "%%MatrixMarket matrix coordinate real symmetric",
 * comments, the size, and then an entry on each line. In the layout `array`, entries have no
 * indices. */
#include "patterns/files/format.h"
#include "patterns/files/sparse/sparse.h"
#include "patterns/files/text/row.h"

#include <math.h>
#include <string.h>
#include <strings.h>

typedef struct {
  km_matrix_sink *sink;
  size_t indices, parts; /* An entry has this many fields for its indices, and for its value. */
  /* These factors give entry (j, i) from (i, j). They are 0 for a general matrix. */
  int real_sign, imaginary_sign;
  /* The declared number of entries, which is negative until the size has been read. */
  double declared;
  /* These are the entries read, and the position of the next one in the layout `array`. */
  size_t count, row, column;
} market;

/* Real files start with one % or two, in any letter case and any encoding. So only the visible
 * ASCII characters are compared. */
bool km_market_test(const km_stream *stream) {
  static const char words[] = "MatrixMarketmatrix", standard[] = "%%MatrixMarket";
  char head[32] = "";
  for (size_t i = 0, length = 0; i < stream->end && length + 1 < sizeof head; i++)
    if (stream->buffer[i] > ' ' && stream->buffer[i] <= '~')
      head[length++] = (char)stream->buffer[i];
  return km_stream_shows(stream, 0, standard, strlen(standard)) ||
         (*head == '%' && strncasecmp(head + strspn(head, "%"), words, strlen(words)) == 0);
}

static km_status read_banner(const km_lines *lines, market *m, km_error *err) {
  const char *banner = lines->text + strspn(lines->text, "%");
  char object[32] = "", layout[32] = "", field[32] = "", symmetry[32] = "";
  sscanf(banner, "%*s %31s %31s %31s %31s", object, layout, field, symmetry);
  const bool is_array = km_is_among(layout, "array"),
             is_skew = km_is_among(symmetry, "skew-symmetric");
  const bool has_values = km_is_among(field, "real double integer unsigned-integer complex");
  if (!km_is_among(object, "matrix") || !km_is_among(layout, "coordinate array") ||
      !(has_values || (!is_array && km_is_among(field, "pattern"))) ||
      !km_is_among(symmetry, "general symmetric hermitian skew-symmetric"))
    return km_refuse(err, lines->place,
                     "its Matrix Market banner is unknown: %s. Save the matrix with "
                     "scipy.io.mmwrite or scipy.sparse.save_npz",
                     km_excerpt(banner).text);
  m->indices = is_array ? 0 : 2;
  m->parts = km_is_among(field, "pattern") ? 0 : km_is_among(field, "complex") ? 2 : 1;
  m->real_sign = km_is_among(symmetry, "general") ? 0 : is_skew ? -1 : 1;
  m->imaginary_sign = km_is_among(symmetry, "hermitian") ? -1 : m->real_sign;
  m->row = is_skew;
  return KM_OK;
}

static km_status expect_numbers(const km_row *row, size_t count, km_error *err) {
  bool fits = row->width == count;
  for (size_t k = 0; fits && k < count; k++) fits = row->fields[k].kind == KM_FIELD_NUMBER;
  return fits ? KM_OK : km_refuse(err, row->place, "expected %zu finite numbers", count);
}

static km_status read_size(market *m, const km_row *row, km_error *err) {
  const km_status status = expect_numbers(row, m->indices ? 3 : 2, err);
  if (status != KM_OK) return status;
  const double n = (double)m->sink->n, in_array = m->real_sign ? n * (n + m->real_sign) / 2 : n * n;
  m->declared = m->indices ? fabs(row->fields[2].value) : in_array;
  return km_sparse_expect(m->sink, row->fields[0].value, row->fields[1].value, row->place, err);
}

static km_status read_entry(market *m, const km_row *row, km_error *err) {
  km_status status = expect_numbers(row, m->indices + m->parts, err);
  if (status != KM_OK) return status;
  const km_field *parts = row->fields + m->indices;
  const double i = m->indices ? row->fields[0].value : (double)m->row + 1;
  const double j = m->indices ? row->fields[1].value : (double)m->column + 1;
  const double re = m->parts ? parts[0].value : 1, im = m->parts == 2 ? parts[1].value : 0;
  m->count++;
  if (++m->row == m->sink->n) {
    m->column++;
    m->row = m->real_sign ? m->column + (m->real_sign < 0) : 0;
  }
  status = km_sparse_add(m->sink, i, j, 1, re + I * im, row->place, err);
  if (status != KM_OK || i == j || !m->real_sign) return status;
  return km_sparse_add(m->sink, j, i, 1, m->real_sign * re + I * (m->imaginary_sign * im),
                       row->place, err);
}

km_status km_market_read(km_stream *stream, km_pattern_collector *collector, km_error *err) {
  if (!collector->matrix)
    return km_refuse(err, stream->place,
                     "cannot read it, as it is a Matrix Market file. Load it with scipy.io.mmread, "
                     "and save it as a dense array with numpy.save");
  market m = {collector->matrix, .declared = -1};
  km_rows rows = km_rows_start(stream, ' ', 0, false);
  km_status status;
  do status = km_lines_next(&rows.lines, err);
  while (status == KM_OK && !rows.lines.at_end && !rows.lines.is_comment);
  if (status == KM_OK) status = read_banner(&rows.lines, &m, err);
  while (km_rows_next(&rows, &status, err))
    if (*rows.lines.text != '%')
      status = m.declared < 0 ? read_size(&m, &rows.row, err) : read_entry(&m, &rows.row, err);
  km_rows_clear(&rows);
  if (status != KM_OK || (double)m.count == m.declared) return status;
  if (m.declared < 0) return km_refuse(err, stream->place, "it ends before the size of its matrix");
  return km_refuse(err, stream->place, "it has %zu entries, but declares %.15g", m.count,
                   m.declared);
}
