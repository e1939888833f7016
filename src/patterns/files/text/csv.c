/* Reads text that has a pattern in each row or column, or a matrix of weights. The first rows
 * decide the layout, and every row must follow it. */
#include "base/allocation.h"
#include "patterns/files/format.h"
#include "patterns/files/limits.h"
#include "patterns/files/text/edge_list.h"
#include "patterns/files/text/table.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
  km_table table;
  km_pattern_collector *collector;
  km_notation notation;
  size_t open_ends;               /* The number of rows that end in a separator. */
  size_t rows, blocks, last_line; /* A block is a run of rows on adjacent lines. */
  bool by_column;                 /* Patterns are columns, so all rows are buffered. */
  bool names_rows;                /* A label beside each row is the name of an oscillator. */
  double *held;
  size_t held_capacity;
} reading;

static km_status refuse_field(const reading *r, const km_row *row, size_t column, km_error *err) {
  const km_table *table = &r->table;
  const km_field *field = &row->fields[column];
  const bool is_matrix = r->collector->matrix;
  if (field->kind == KM_FIELD_EMPTY)
    return km_refuse(err, row->place, "column %zu is empty, but every %s needs a value", column + 1,
                     is_matrix ? "weight" : "pixel");
  const char *advice =
      field->kind == KM_FIELD_MISSING || is_matrix ? ""
      : column == table->begin   ? ". If the column holds labels, set patterns.skip_columns"
      : column + 1 == table->end ? ". If the column holds labels, set patterns.skip_last_columns"
                                 : "";
  return km_refuse(err, row->place, "column %zu is '%s', which is not a finite number%s",
                   column + 1, km_excerpt(field->text).text, advice);
}

static km_status find_room(reading *r, km_place place, double **room, km_error *err) {
  if (!r->by_column)
    return (*room = km_pattern_collector_room(r->collector, err)) ? KM_OK : KM_ERR_MEMORY;
  const size_t width = r->table.end - r->table.begin, values = (r->rows + 1) * width;
  if (r->rows >= KM_MAX_PATTERN_PIXELS || values > KM_MAX_FILE_PIXELS)
    return km_refuse(err, place, "the columns are past the limit of %d values each, or %d in all",
                     KM_MAX_PATTERN_PIXELS, KM_MAX_FILE_PIXELS);
  const km_status status = km_reserve(&r->held, &r->held_capacity, values, sizeof *r->held, err);
  if (status == KM_OK) *room = r->held + r->rows * width;
  return status;
}

static km_status add_columns(const reading *r, km_place place, km_error *err) {
  const size_t count = r->table.end - r->table.begin;
  km_status status = km_pattern_collector_expect(
      r->collector, (km_frame){place, 1, r->rows, .flat = true}, count, err);
  for (size_t k = 0; k < count && status == KM_OK; k++) {
    double *pattern = km_pattern_collector_room(r->collector, err);
    if (!pattern) return KM_ERR_MEMORY;
    for (size_t i = 0; i < r->rows; i++) pattern[i] = r->held[i * count + k];
    status = km_pattern_collector_add(r->collector, err);
  }
  return status;
}

static km_status add_row(reading *r, const km_row *row, km_error *err) {
  const km_table *table = &r->table;
  if (row->count < table->width || row->width > table->width)
    return km_refuse(err, row->place, "this row has %zu column%s, but the first has %zu",
                     row->width, km_plural(row->width), table->width);
  double *pixel = NULL;
  km_status status = find_room(r, row->place, &pixel, err);
  if (status == KM_OK && r->names_rows)
    status = km_names_append(r->collector->names,
                             row->fields[table->begin ? table->begin - 1 : table->end].text, err);
  if (status != KM_OK) return status;
  for (size_t i = table->begin; i < table->end; i++) {
    const km_field *field = &row->fields[i];
    if (field->kind != KM_FIELD_NUMBER || !isfinite(field->value))
      return refuse_field(r, row, i, err);
    status = km_notation_follow(&r->notation, field, row->place, err);
    if (status != KM_OK) return status;
    *pixel++ = field->value;
    if (row->may_be_complex) *pixel++ = field->imaginary;
  }
  r->open_ends += row->count > table->width;
  r->blocks += r->rows++ == 0 || row->place.line != r->last_line + 1;
  r->last_line = row->place.line;
  return r->by_column ? KM_OK : km_pattern_collector_add(r->collector, err);
}

static void report(const reading *r, const km_rows *rows, const char *path) {
  const km_log *log = r->collector->log;
  if (rows->comments)
    km_note(log, "%s: passed over %zu comment%s", path, rows->comments, km_plural(rows->comments));
  if (rows->blanks)
    km_note(log, "%s: passed over %zu empty row%s", path, rows->blanks, km_plural(rows->blanks));
  if (r->open_ends)
    km_note(log, "%s: passed over the separator that ends %zu row%s", path, r->open_ends,
            km_plural(r->open_ends));
  if (r->notation.mark == ',') km_note(log, "%s: its numbers have decimal commas", path);
  if (!r->by_column && !r->collector->matrix && !r->collector->is_one_picture && r->blocks > 1 &&
      r->rows >= 3 * r->blocks && r->rows % r->blocks == 0)
    km_warn(log,
            "%s: its rows come in %zu blocks, but each row is read as a pattern. If a "
            "block is a picture, write it as one row",
            path, r->blocks);
}

static km_status try_edge_list(km_stream *stream, km_pattern_collector *collector, km_error *err) {
  km_sample sample;
  km_status status = km_sample_take_links(stream, &sample, err);
  if (status == KM_OK) status = km_edge_list_read(&sample, stream, collector, err);
  km_sample_clear(&sample);
  return status;
}

/* Takes the oscillators' names from the header, or sets `names_rows` so that they are taken from
 * the row labels. Row labels are used if the patterns are columns. A matrix uses them too if they
 * are words, its rows are not reordered, and its columns are unnamed or only numbered. */
static km_status take_names(reading *r, const km_sample *sample, km_error *err) {
  const km_table *t = &r->table;
  const size_t label = t->begin ? t->begin - 1 : t->end;
  const bool has_names =
      t->header && t->header != &sample->comment && !km_is_digits(km_table_name(t, t->begin));
  const bool prefers_rows = r->collector->matrix && !r->collector->matrix->row_order &&
                            !has_names && km_row_is_name(&sample->rows[sample->count - 1], label);
  r->names_rows = label < t->width && (r->by_column || prefers_rows);
  km_status status = KM_OK;
  if (r->by_column || r->names_rows || !t->header) return KM_OK;
  for (size_t i = t->begin; i < t->end && status == KM_OK; i++)
    status = km_names_append(r->collector->names, km_table_name(t, i), err);
  return status;
}

static km_status find_table(reading *r, km_stream *stream, km_error *err) {
  km_sample sample;
  km_status status = km_sample_take(stream, r->collector->matrix != NULL, &sample, err);
  if (status == KM_OK)
    status = sample.is_matrix ? km_matrix_table_find(&sample, stream, r->collector, &r->table, err)
                              : km_table_find(&sample, stream->place, r->collector->settings,
                                              r->collector->log, &r->table, err);
  if (status == KM_OK && r->collector->names) status = take_names(r, &sample, err);
  km_sample_clear(&sample);
  r->table.header = NULL;
  return status;
}

km_status km_csv_read(km_stream *stream, km_pattern_collector *collector, km_error *err) {
  km_status status = collector->matrix ? try_edge_list(stream, collector, err) : KM_OK;
  if (status != KM_OK || (collector->matrix && collector->matrix->is_sparse)) return status;
  reading r = {.collector = collector, .by_column = collector->settings->axis == KM_AXIS_LAST};
  status = find_table(&r, stream, err);
  if (status != KM_OK) return status;
  const km_frame frame = {stream->place, 1, r.table.end - r.table.begin, .flat = true,
                          .is_complex = collector->matrix != NULL};
  if (!r.by_column) status = km_pattern_collector_expect(collector, frame, 1, err);
  km_rows rows = km_rows_start(stream, r.table.separator, r.table.first_line, frame.is_complex);
  while (km_rows_next(&rows, &status, err)) status = add_row(&r, &rows.row, err);
  if (status == KM_OK) status = km_notation_check(&r.notation, r.table.separator, err);
  if (status == KM_OK && r.by_column) status = add_columns(&r, stream->place, err);
  if (status == KM_OK) report(&r, &rows, stream->place.origin);
  km_rows_clear(&rows);
  free(r.held);
  return status;
}
