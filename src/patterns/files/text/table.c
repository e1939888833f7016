#include "patterns/files/text/table.h"

#include "base/allocation.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  const km_sample *sample;
  const km_log *log;
  km_table *table;
  const km_row *data, *data_end;
} survey;

/* ---- What a row or a column looks like */

/* The name's last word is enough, so "image_id" and "Class label" count. */
bool km_is_label_name(const char *name) {
  const char *word = name + strlen(name);
  while (word > name && isalpha((unsigned char)word[-1])) word--;
  return km_is_among(word, "label labels class target category digit letter name index idx id "
                           "file filename") ||
         km_is_among(name, "pattern image sample row no no. nr nr. #") ||
         strncmp(name, "Unnamed: ", 9) == 0;
}

/* Returns whether a row looks like a title or a header, and not like a pattern with a fault in
 * it. */
static bool is_prose(const km_row *row) {
  size_t words = 0, values = 0;
  for (const km_field *f = row->fields; f < row->fields + row->width; f++) {
    const bool has_digits = f->kind != KM_FIELD_WORD && strpbrk(f->text, "0123456789");
    words += f->kind == KM_FIELD_WORD;
    values += has_digits || f->kind == KM_FIELD_NUMBER || f->kind == KM_FIELD_MISSING;
  }
  return words >= values && !km_row_has_values(row);
}

/* Returns whether `field` is item `index` of the sequence 0, 1, 2, ... or 1, 2, 3, ..., whose item
 * 0 is `first`. */
static bool counts_on(const km_field *first, const km_field *field, size_t index) {
  return field->kind == KM_FIELD_NUMBER && (first->value == 0 || first->value == 1) &&
         field->value == first->value + (double)index;
}

/* If the row's numbers count its columns, as pandas's default header does, returns the first of
 * them. Otherwise returns NULL. */
static const km_field *column_numbers(const km_row *row) {
  const km_field *first = row->fields, *end = first + row->width;
  while (first < end && first->kind != KM_FIELD_NUMBER) first++;
  while (first < end && end[-1].kind != KM_FIELD_NUMBER) end--;
  for (const km_field *f = first; f < end; f++)
    if (f->decimal_mark || !counts_on(first, f, (size_t)(f - first))) return NULL;
  return end - first >= 3 ? first : NULL;
}

static bool counts_rows(const survey *s, size_t column) {
  for (const km_row *row = s->data; row < s->data_end; row++)
    if (!counts_on(km_row_at(s->data, column), km_row_at(row, column), (size_t)(row - s->data)))
      return false;
  return true;
}

static size_t count_kind(const survey *s, size_t column, km_field_kind kind) {
  size_t count = 0;
  for (const km_row *row = s->data; row < s->data_end; row++)
    count += km_row_at(row, column)->kind == kind;
  return count;
}

typedef struct {
  double largest; /* The largest absolute value in a block of cells. */
  bool has_decimals;
} block;

static block block_of(const km_row *row, const km_row *rows_end, size_t begin, size_t end) {
  block found = {0};
  for (; row < rows_end; row++)
    for (size_t i = begin; i < km_min(end, row->width); i++) {
      found.largest = fmax(found.largest, fabs(row->fields[i].value));
      found.has_decimals |= row->fields[i].decimal_mark != 0;
    }
  return found;
}

/* ---- The title and the header */

/* Returns whether the first row of numbers has, at either end, a name such as "label" or an empty
 * corner above a word, which marks it as a header. */
static bool is_named_at_an_end(const survey *s) {
  const size_t ends[] = {0, s->data->width - 1};
  for (size_t i = 0; i < KM_COUNT(ends); i++)
    if (km_is_label_name(s->data[0].fields[ends[i]].text) &&
        !km_is_label_name(km_row_at(&s->data[1], ends[i])->text))
      return true;
  return s->data[0].fields[0].kind == KM_FIELD_EMPTY && s->data[1].fields[0].kind == KM_FIELD_WORD;
}

/* Returns whether the row's n columns from `begin` resemble 0, 1, ... n - 1: a ramp of about that
 * slope, or those numbers in another order. */
static bool resembles_count(const km_row *row, size_t begin, size_t n) {
  size_t steps = 0;
  double distance = 0, sum = 0, squares = 0;
  for (size_t i = 0; i < n; i++) {
    const double x = km_row_at(row, begin + i)->value, own = (double)i;
    steps += i > 0 && fabs(x - km_row_at(row, begin + i - 1)->value) == 1;
    distance += fabs(x - own);
    sum += x - own;
    squares += x * x - own * own;
  }
  return 4 * steps >= 3 * (n - 1) || 16 * distance <= (double)n * (double)n ||
         (sum == 0 && squares == 0);
}

/* Returns whether a first row that counts from 0, starting at the field `numbers`, is unlike all
 * the rows below it. */
static bool stands_alone(const survey *s, const km_field *numbers, block below) {
  const size_t begin = (size_t)(numbers - s->data->fields);
  const double top = block_of(s->data, s->data + 1, 0, s->data->width).largest;
  /* Under 9 grey levels may be in order by chance. */
  if (top < 8 && below.largest <= top) return false;
  for (const km_row *row = s->data + 1; row < s->data_end; row++)
    if (resembles_count(row, begin, (size_t)top + 1)) return false;
  return true;
}

/* Takes the first row of numbers for the header if it looks like one, and refuses it or warns if
 * that is unclear. */
static km_status take_numeric_header(survey *s, km_error *err) {
  const km_row *row = s->data;
  if (row + 1 == s->data_end) return KM_OK;
  const bool is_square = s->sample->is_whole && (size_t)(s->data_end - row) == row->width;
  if (s->sample->is_matrix && is_square && row->fields[0].kind == KM_FIELD_NUMBER) return KM_OK;
  const km_field *numbers = column_numbers(row);
  bool is_header = is_named_at_an_end(s);
  if (numbers && !is_header) {
    const block below = block_of(row + 1, s->data_end, (size_t)(numbers - row->fields), row->width);
    is_header = row->fields[0].kind == KM_FIELD_EMPTY || below.has_decimals ||
                below.largest < block_of(row, row + 1, 0, row->width).largest / 2 ||
                (numbers->value == 0 && stands_alone(s, numbers, below));
  }
  if (is_header) s->table->header = s->data++;
  if (is_header || !numbers) return KM_OK;
  if (numbers->value == 0)
    return km_refuse(err, row->place,
                     "this row counts 0, 1, 2, ..., so it may be a header or a pattern. If it is a "
                     "header, put # before it; if not, add a header of names above it");
  km_warn(s->log, "%s: this row counts 1, 2, 3, ...; if it is a header, put # before it",
          km_place_text(row->place).text);
  return KM_OK;
}

static bool has_row_names(const survey *s) {
  return counts_rows(s, 0) || count_kind(s, 0, KM_FIELD_NUMBER) == 0;
}

/* Looks for the header among the rows above the data. A row that nearly fits is refused, as it may
 * be the header of a table with a column of labels. */
static km_status take_named_header(survey *s, km_error *err) {
  const size_t width = s->data->width;
  const km_row *misfit = NULL;
  for (const km_row *row = s->sample->rows; row < s->data && !s->table->header; row++) {
    const bool is_list = s->sample->separator != ' ' || km_is_label_name(row->fields[0].text);
    s->table->unnamed = row->width + 1 == width && width > 2 && has_row_names(s);
    if (row->width + s->table->unnamed >= width && row->width <= s->data->count)
      s->table->header = row;
    if (is_list && row->width > 2 && row->width > width / 2) misfit = row;
  }
  if (s->table->header || !misfit) return KM_OK;
  return km_refuse(err, misfit->place,
                   "this header has %zu columns, but line %zu has %zu. If it is a title, put # "
                   "before it",
                   misfit->width, s->data->place.line, width);
}

static km_status find_header(survey *s, km_error *err) {
  km_status status = take_named_header(s, err);
  if (status == KM_OK && !s->table->header) status = take_numeric_header(s, err);
  if (status != KM_OK) return status;
  const km_row *comment = &s->sample->comment;
  if (!s->table->header && comment->width == s->data->width && is_prose(comment))
    s->table->header = comment;
  for (const km_row *row = s->sample->rows; row < s->data; row++)
    km_note(s->log, "%s: passed over a %s that starts with '%s'", km_place_text(row->place).text,
            row == s->table->header ? "header" : "title",
            km_excerpt(km_row_at(row, row->fields[0].kind == KM_FIELD_EMPTY)->text).text);
  return KM_OK;
}

/* ---- The labels */

const char *km_table_name(const km_table *table, size_t column) {
  if (!table->header) return NULL;
  return column < table->unnamed ? "" : km_row_at(table->header, column - table->unnamed)->text;
}

/* Returns whether a column at the table's edge holds labels or nothing, and if so logs the
 * reason. */
static bool pass_over_label(const survey *s, size_t column) {
  const char *name = km_table_name(s->table, column);
  km_phrase reason = {0};
  if (name && km_is_label_name(name))
    km_phrase_add(&reason, "is named '%s'", km_excerpt(name).text);
  else if (count_kind(s, column, KM_FIELD_WORD) && !count_kind(s, column, KM_FIELD_NUMBER))
    km_phrase_add(&reason, "is not numeric");
  else if (name && !*name && column == s->table->begin)
    km_phrase_add(&reason, "has no name in the header, as an index has none");
  else if (!name && s->data + count_kind(s, column, KM_FIELD_EMPTY) == s->data_end)
    km_phrase_add(&reason, "is empty");
  else
    return false;
  km_note(s->log, "%s: passed over column %zu, which %s", s->data->place.origin, column + 1,
          reason.text);
  return true;
}

static km_status find_pixel_columns(const survey *s, const km_pattern_settings *settings,
                                    km_error *err) {
  enum { MOST_LABELS = 32 }; /* This limit is for each end of a row. */
  km_table *t = s->table;
  const size_t skipped = (size_t)settings->skip_columns, last = (size_t)settings->skip_last_columns;
  if (skipped + last >= t->width)
    return km_refuse(err, s->data->place,
                     "patterns.skip_columns and patterns.skip_last_columns leave none of this "
                     "row's %zu columns",
                     t->width);
  if (skipped)
    km_note(s->log, "%s: passed over %zu column%s for patterns.skip_columns", s->data->place.origin,
            skipped, km_plural(skipped));
  if (last)
    km_note(s->log, "%s: passed over %zu column%s for patterns.skip_last_columns",
            s->data->place.origin, last, km_plural(last));
  t->begin = skipped;
  t->end = t->width - last;
  while (t->end - t->begin > 1 && t->begin < skipped + MOST_LABELS && pass_over_label(s, t->begin))
    t->begin++;
  while (t->end - t->begin > 1 && t->width - t->end < last + MOST_LABELS &&
         pass_over_label(s, t->end - 1))
    t->end--;
  for (size_t i = t->begin + 1; t->header && t->header != &s->sample->comment && i < t->end; i++)
    if (km_is_label_name(km_table_name(s->table, i)))
      return km_refuse(err, t->header->place,
                       "column %zu is named '%s', but lies among the pixels. Move it to an end, or "
                       "set patterns.skip_columns or patterns.skip_last_columns",
                       i + 1, km_excerpt(km_table_name(s->table, i)).text);
  return KM_OK;
}

static km_status check_for_labels(const survey *s, bool has_shape, km_error *err) {
  const km_table *t = s->table;
  const bool counts =
      s->data_end - s->data >= 3 && t->end - t->begin > 1 && counts_rows(s, t->begin);
  if (counts && !t->header && !has_shape)
    return km_refuse(err, s->data->place,
                     "column %zu counts the rows, so it may be an index or a pixel. If it is an "
                     "index, set patterns.skip_columns: %zu; if not, give patterns.size",
                     t->begin + 1, t->begin + 1);
  if (t->separator == ',' && t->width == 2 && !t->header)
    km_warn(s->log, "%s: read as two columns, not as one with decimal commas",
            s->data->place.origin);
  return KM_OK;
}

/* Warns if numbered columns are out of order. Sorting by name puts pixel10 before pixel2, which
 * scrambles the pictures. */
static void check_order(const survey *s) {
  for (size_t i = s->table->begin + 1; s->table->header && i < s->table->end; i++) {
    const char *before = km_table_name(s->table, i - 1), *name = km_table_name(s->table, i);
    const size_t stem = strcspn(name, "0123456789");
    if (strncmp(before, name, stem) != 0 || !km_is_digits(name + stem) ||
        !km_is_digits(before + stem) || strtod(before + stem, NULL) <= strtod(name + stem, NULL))
      continue;
    km_warn(s->log, "%s: '%s' comes after '%s', and pixels are taken as they come",
            km_place_text(s->table->header->place).text, km_excerpt(name).text,
            km_excerpt(before).text);
    return;
  }
}

km_status km_table_find(const km_sample *sample, km_place file, const km_pattern_settings *settings,
                        const km_log *log, km_table *table, km_error *err) {
  survey s = {sample, log, table, sample->rows, .data_end = sample->rows + sample->count};
  *table = (km_table){.separator = sample->separator};
  if (sample->count == 0) return km_refuse(err, file, "it is empty, or has only comments");
  while (s.data < s.data_end && is_prose(s.data)) s.data++;
  if (s.data == s.data_end)
    return km_refuse(err, file,
                     "found no row of numbers. Write %s, with commas, semicolons, "
                     "tabs or spaces between its values",
                     sample->is_matrix ? "each row on a line" : "a pattern a row");
  km_status status = find_header(&s, err);
  if (status != KM_OK) return status;
  table->first_line = s.data->place.line;
  table->width = table->header ? table->header->width + table->unnamed : s.data->width;
  status = find_pixel_columns(&s, settings, err);
  if (status != KM_OK) return status;
  check_order(&s);
  /* A matrix needs no check for labels, as with a column of them it would not be square. */
  if (sample->is_matrix) return KM_OK;
  return check_for_labels(&s, settings->size.rows > 0, err);
}
