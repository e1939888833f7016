/* A label may be any word or number, so a matrix's labels are told by its shape: N + 1 rows of
 * N + 1 fields, with no number in the corner. Other layouts are found as for patterns. */
#include "patterns/files/text/matrix.h"

#include "base/allocation.h"
#include "patterns/files/labels.h"
#include "patterns/files/text/lines.h"

#include <stdlib.h>
#include <string.h>

static bool is_number(const km_row *row, size_t column) {
  return km_row_at(row, column)->kind == KM_FIELD_NUMBER;
}

static bool is_word(const km_row *row, size_t column) {
  return km_row_at(row, column)->kind == KM_FIELD_WORD;
}

static km_status count_rows(const km_sample *sample, km_stream *stream, size_t *count,
                            km_error *err) {
  *count = sample->is_whole ? sample->count : 0;
  if (sample->is_whole) return KM_OK;
  km_lines lines = km_lines_start(stream);
  km_status status;
  while ((status = km_lines_next(&lines, err)) == KM_OK && !lines.at_end)
    *count += !lines.is_comment && lines.text[strspn(lines.text, " \t,;|\"")];
  free(lines.text);
  return status;
}

static bool has_number(const km_row *row, const km_row *end, size_t column) {
  while (row < end && !is_number(row, column)) row++;
  return row < end;
}

/* Whether `header` and the rows below it have labels at their start. R leaves out the corner. */
static bool heads_labelled_rows(const km_row *header, const km_row *end, size_t width) {
  const km_row *data = header + 1;
  const km_field_kind corner = header->fields[0].kind;
  if (!has_number(data, end, 1) || !has_number(data, end, width - 1)) return false;
  if (header->width + 1 == width) return true;
  const bool labels_come_last = is_number(data, 0) && corner != KM_FIELD_EMPTY &&
                                km_names_label(km_row_at(header, width - 1)->text);
  return header->width == width && (corner == KM_FIELD_EMPTY || corner == KM_FIELD_WORD) &&
         *header->fields[1].text && !labels_come_last;
}

/* Whether `header` names the columns of rows that have no labels. Numbers must be whole, above
 * fractions, or they may as well be a row too many. */
static bool heads_bare_rows(const km_row *header, size_t width) {
  const km_row *data = header + 1;
  if (header->width != width || !*header->fields[0].text) return false;
  bool has_word = false, are_whole = true, has_fraction = false;
  for (size_t i = 0; i < width; i++) {
    if (!is_number(data, i)) return false;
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
    return false; /* A header of several rows. */
  for (const km_row *title = sample->rows; title < header; title++)
    if (title->width >= width - 1 && km_row_has_values(title)) return false;
  *table = (km_table){sample->separator,    header[1].place.line, width, labelled, width, header,
                      width - header->width};
  return true;
}

/* Of the columns beside the weights, the first whose first entry is also in the header, or else
 * the nearest. The table's width if there is none. */
static size_t find_label_column(const km_sample *sample, const km_table *t) {
  const km_row *data = sample->rows;
  while (data->place.line < t->first_line) data++;
  for (size_t i = 0; i < t->width; i++)
    for (size_t k = t->begin; (i < t->begin || i >= t->end) && k < t->end; k++)
      if (strcmp(km_row_at(data, i)->text, km_table_name(t, k)) == 0) return i;
  if (t->header == &sample->comment) return t->width; /* It was only a comment. */
  const size_t nearest = t->begin ? t->begin - 1 : t->end;
  return *km_row_at(data, nearest)->text ? nearest : t->width;
}

static km_status place_rows(const km_table *table, size_t column, km_stream *stream,
                            km_pattern_collector *collector, km_error *err) {
  km_labels labels;
  km_status status = km_labels_create(table->end - table->begin, &labels, err);
  km_lines lines = km_lines_start(stream);
  km_row row = {.may_be_complex = true};
  size_t count = 0;
  bool are_numbers = true;
  while (status == KM_OK && (status = km_lines_next(&lines, err)) == KM_OK && !lines.at_end) {
    if (lines.is_comment || lines.place.line < table->first_line) continue;
    status = km_row_split(&row, lines.text, lines.place, table->separator, err);
    if (status != KM_OK || row.width == 0 || count++ >= labels.n) continue;
    for (size_t i = table->begin; i < table->end; i++) are_numbers &= is_number(&row, i);
    const char *label = km_row_at(&row, column)->text;
    labels.columns[count - 1] = km_table_name(table, table->begin + count - 1);
    labels.rows[count - 1] = km_arena_copy(&labels.arena, label, strlen(label), err);
    if (!labels.rows[count - 1]) status = KM_ERR_MEMORY;
  }
  /* Reading the rows refuses any other table, and names the true cause. */
  if (status == KM_OK && count == labels.n && are_numbers)
    status = km_labels_place(&labels, stream->place, collector, err);
  km_row_clear(&row);
  free(lines.text);
  km_arena_destroy(labels.arena);
  return status;
}

km_status km_matrix_table_find(const km_sample *sample, km_stream *stream,
                               km_pattern_collector *collector, km_table *table, km_error *err) {
  size_t rows;
  km_status status = count_rows(sample, stream, &rows, err);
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
  if (status != KM_OK || !table->header) return status;
  const size_t column = find_label_column(sample, table);
  return column < table->width ? place_rows(table, column, stream, collector, err) : KM_OK;
}
