/* A label may be any word or number, so a matrix's labels are recognised by its shape: N + 1 rows
 * of N + 1 fields, with no number in the corner. km_table_find handles other layouts. */
#include "base/allocation.h"
#include "patterns/files/labels.h"
#include "patterns/files/text/table.h"

#include <math.h>
#include <string.h>

static bool is_word(const km_row *row, size_t column) {
  return km_row_at(row, column)->kind == KM_FIELD_WORD;
}

static bool has_number(const km_row *row, const km_row *end, size_t column) {
  while (row < end && !km_row_is_number(row, column)) row++;
  return row < end;
}

/* Returns whether `header` is the header of rows that each start with a label. R leaves out the
 * corner. */
static bool heads_labelled_rows(const km_row *header, const km_row *end, size_t width) {
  const km_row *data = header + 1;
  const km_field_kind corner = header->fields[0].kind;
  if (!has_number(data, end, 1) || !has_number(data, end, width - 1)) return false;
  if (header->width + 1 == width) return true;
  const bool labels_come_last = km_row_is_number(data, 0) && corner != KM_FIELD_EMPTY &&
                                km_is_label_name(km_row_at(header, width - 1)->text);
  return header->width == width && (corner == KM_FIELD_EMPTY || corner == KM_FIELD_WORD) &&
         *header->fields[1].text && !labels_come_last;
}

/* Returns whether `header` names the columns of rows that have no labels. A header of numbers must
 * be whole numbers above fractions, or it could just as well be a surplus row. */
static bool heads_bare_rows(const km_row *header, size_t width) {
  const km_row *data = header + 1;
  if (header->width != width || !*header->fields[0].text) return false;
  bool has_word = false, are_whole = true, has_fraction = false;
  for (size_t i = 0; i < width; i++) {
    if (!km_row_is_number(data, i)) return false;
    has_word |= is_word(header, i);
    are_whole &= km_is_digits(header->fields[i].text) &&
                 (i == 0 || header->fields[i].value != header->fields[i - 1].value);
    has_fraction |= data->fields[i].decimal_mark != 0;
  }
  return has_word || (are_whole && has_fraction);
}

/* Counts back from the last row to where the header of a square matrix would be. */
static bool find_by_shape(const km_sample *sample, size_t rows, km_table *table) {
  const km_row *last = &sample->rows[sample->count - 1];
  /* The last row is short if the diagonal is blank. */
  const size_t width = km_max(last->width, sample->count > 2 ? last[-1].width : 0);
  if (width < 2 || rows < width || rows - width >= sample->count) return false;
  const km_row *header = &sample->rows[rows - width];
  const bool labelled = heads_labelled_rows(header, sample->rows + sample->count, width);
  if (!labelled && (header == sample->rows || !heads_bare_rows(--header, width))) return false;
  if (header > sample->rows && header[-1].width >= width && sample->separator != ' ')
    return false; /* The header has several rows. */
  for (const km_row *title = sample->rows; title < header; title++)
    if (title->width >= width - 1 && km_row_has_values(title)) return false;
  *table = (km_table){sample->separator,    header[1].place.line, width, labelled, width, header,
                      width - header->width};
  return true;
}

/* Returns the column that holds the row labels, or the table's width if there is none. Among the
 * columns beside the weights, it prefers the first whose top entry is also in the header, and
 * otherwise takes the nearest. */
static size_t find_label_column(const km_sample *sample, const km_table *t) {
  const km_row *data = sample->rows;
  while (data->place.line < t->first_line) data++;
  for (size_t i = 0; i < t->width; i++)
    for (size_t k = t->begin; (i < t->begin || i >= t->end) && k < t->end; k++)
      if (strcmp(km_row_at(data, i)->text, km_table_name(t, k)) == 0) return i;
  if (t->header == &sample->comment) return t->width; /* The supposed header was only a comment. */
  const size_t nearest = t->begin ? t->begin - 1 : t->end;
  return *km_row_at(data, nearest)->text ? nearest : t->width;
}

static km_status place_rows(const km_table *table, size_t column, km_stream *stream,
                            km_pattern_collector *collector, km_error *err) {
  const size_t n = table->end - table->begin;
  km_names of_rows = {0}, of_columns = {0};
  km_rows rows = km_rows_start(stream, table->separator, table->first_line, true);
  km_status status = KM_OK;
  bool is_matrix = true;
  while (km_rows_next(&rows, &status, err)) {
    is_matrix &= of_rows.count < n;
    for (size_t i = table->begin; i < table->end; i++) is_matrix &= km_row_is_number(&rows.row, i);
    if (is_matrix) status = km_names_append(&of_rows, km_row_at(&rows.row, column)->text, err);
  }
  for (size_t i = table->begin; i < table->end && status == KM_OK; i++)
    status = km_names_append(&of_columns, km_table_name(table, i), err);
  /* A table that is not n x n numbers is refused later, with a message that names the cause. */
  if (status == KM_OK && is_matrix && of_rows.count == n)
    status = km_labels_place(&of_rows, &of_columns, stream->place, collector, err);
  km_rows_clear(&rows);
  km_names_clear(&of_rows);
  km_names_clear(&of_columns);
  return status;
}

km_matrix_fit km_matrix_fit_of(const km_sample *sample, size_t n) {
  const km_row *last = &sample->rows[sample->count - 1], *top = NULL;
  const bool has_index = !*km_sample_top(sample)->fields[0].text && km_row_is_number(last, 0);
  const size_t side = km_min(n, km_row_count_numbers(last) - has_index);
  size_t rows = 0;
  for (const km_row *row = sample->rows; row <= last; row++)
    if (km_row_count_numbers(row) >= side && rows++ == 0) top = row;
  if (!top || side < km_min(n, 2)) return KM_NO_MATRIX;
  /* The columns' labels may be numbers too: whole ones, or any that follow a corner or lack one. */
  bool may_be_header = side == n;
  for (size_t i = 0; i < top->width; i++) may_be_header &= !top->fields[i].decimal_mark;
  may_be_header |= !km_row_is_number(top, 0) || top->width < last->width;
  if (rows > side + may_be_header) return KM_NO_MATRIX;
  return side == n && (rows >= n || !sample->is_whole) ? KM_MATRIX_FITS : KM_MATRIX_MISFITS;
}

/* Returns whether a 3 x 3 or 4 x 4 matrix could also be an edge list, because its first two columns
 * pair up all the oscillators. A diagonal of zeros is taken as the sign of a matrix. */
static bool may_be_links(const km_sample *sample, const km_table *table, size_t n) {
  if (n < 3 || n > 4 || sample->count < n || table->end != table->begin + n) return false;
  unsigned used = 0;
  bool has_diagonal = false;
  for (size_t k = 0; k < n; k++) {
    const km_row *row = &sample->rows[sample->count - n + k];
    const double i = km_row_at(row, table->begin)->value,
                 j = km_row_at(row, table->begin + 1)->value;
    if (i == j || !(fmin(i, j) >= 0 && fmax(i, j) <= (double)n) || i != floor(i) || j != floor(j))
      return false;
    used |= 1U << (unsigned)i | 1U << (unsigned)j;
    has_diagonal |= km_row_at(row, table->begin + k)->value != 0;
  }
  const unsigned from_0 = (1U << n) - 1;
  return has_diagonal && (used == from_0 || used == from_0 << 1);
}

km_status km_matrix_table_find(const km_sample *sample, km_stream *stream,
                               km_pattern_collector *collector, km_table *table, km_error *err) {
  size_t rows;
  km_status status = km_sample_count_rows(sample, stream, &rows, err);
  if (status != KM_OK) return status;
  if (sample->count && find_by_shape(sample, rows, table)) {
    for (const km_row *row = sample->rows; row <= table->header; row++)
      km_note(collector->log, "%s: %s", km_place_text(row->place).text,
              row < table->header ? "passed over a title"
              : table->begin      ? "this row and the first column hold labels"
                                  : "this row holds labels");
  } else {
    status = km_table_find(sample, stream->place, collector->settings, collector->log, table, err);
  }
  if (status == KM_OK && may_be_links(sample, table, collector->matrix->n))
    km_warn(collector->log,
            "%s: it is read as a matrix, but each row could be a link. If it is an edge list, name "
            "its columns in a header, such as source,target,weight",
            stream->place.origin);
  if (status != KM_OK || !table->header) return status;
  const size_t column = find_label_column(sample, table);
  return column < table->width ? place_rows(table, column, stream, collector, err) : KM_OK;
}
