#include "patterns/files/text/row.h"

#include "base/allocation.h"
#include "base/text.h"
#include "patterns/files/limits.h"

#include <stdlib.h>
#include <string.h>

/* Steps over digits, appends them to `value`, and returns how many there were. */
static size_t take_digits(char **text, uint64_t *value) {
  const char *start = *text;
  for (; km_is_digit(**text); ++*text) *value = *value * 10 + (uint64_t)(**text - '0');
  return (size_t)(*text - start);
}

static bool skip_exponent(char **text) {
  char *end = *text;
  if (*end != 'e' && *end != 'E') return false;
  end += 1 + (end[1] == '+' || end[1] == '-');
  if (!take_digits(&end, &(uint64_t){0})) return false;
  *text = end;
  return true;
}

static double convert(char *digits, char *mark) {
  const char original = *mark;
  if (original == ',') *mark = '.';
  const double value = strtod(digits, NULL);
  *mark = original;
  return value;
}

static bool parse_number(char *text, km_field *field) {
  static const double powers_of_ten[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                         1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  static const char typeset_minus[] = "\xE2\x88\x92";
  const bool typeset = *text == *typeset_minus && strncmp(text, typeset_minus, 3) == 0;
  const bool negative = typeset || *text == '-';
  char *const digits = text + (typeset ? 3 : negative || *text == '+'), *end = digits;
  uint64_t mantissa = 0;
  const size_t whole = take_digits(&end, &mantissa);
  char *const mark = end;
  const bool marked = *mark == '.' || *mark == ',';
  end += marked;
  const size_t decimals = take_digits(&end, &mantissa);
  const bool scientific = skip_exponent(&end);
  if (*end || whole + decimals == 0 || (*mark == ',' && !(whole && decimals))) return false;

  /* A quotient of two exact numbers is rounded just as strtod would round, and far faster. */
  const bool is_short = !scientific && whole + decimals < KM_COUNT(powers_of_ten);
  const double magnitude =
      is_short ? (double)mantissa / powers_of_ten[decimals] : convert(digits, mark);
  field->value = negative ? -magnitude : magnitude;
  if (marked) field->decimal_mark = *mark;
  field->may_be_grouped =
      decimals == 3 && whole >= 1 && whole <= 3 && *digits != '0' && !scientific;
  return true;
}

/* Parses a complex number as NumPy, pandas and MATLAB write it: (1+2j), 2j or 1-2i. */
static bool parse_complex(const char *text, km_field *field) {
  const bool bracketed = *text == '(';
  char *end;
  double real = 0, imaginary = strtod(text + bracketed, &end);
  if (end == text + bracketed) return false;
  if (*end == '+' || *end == '-') {
    real = imaginary;
    imaginary = strtod(end, &end);
  }
  if ((*end != 'j' && *end != 'i') || strcmp(end + 1, bracketed ? ")" : "") != 0) return false;
  field->value = real;
  field->imaginary = imaginary;
  return true;
}

/* Returns whether the text has letters or looks like a date or a time, and is not a fragment of a
 * list in brackets. */
static bool is_word(const char *text) {
  size_t letters = 0, dividers = 0, opened = 0, closed = 0;
  for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
    letters += *c >= 0x80 || ((*c | 0x20) >= 'a' && (*c | 0x20) <= 'z');
    dividers += *c == '-' || *c == '/' || *c == ':';
    opened += *c == '(' || *c == '[' || *c == '{';
    closed += *c == ')' || *c == ']' || *c == '}';
  }
  return (letters > 0 || dividers >= 2) && opened == closed;
}

static km_field_kind classify(char *text, km_field *field) {
  if (!*text) return KM_FIELD_EMPTY;
  if (parse_number(text, field)) return KM_FIELD_NUMBER;
  field->value = km_is_among(text, "true");
  if (km_is_among(text, "true false")) return KM_FIELD_NUMBER;
  if (km_is_among(text + (*text == '-' || *text == '+'), "nan inf infinity na n/a null none") ||
      (text[0] == '#' && text[1] >= 'A' && text[1] <= 'Z'))
    return KM_FIELD_MISSING;
  return is_word(text) ? KM_FIELD_WORD : KM_FIELD_GARBLED;
}

/* Returns the length in bytes of the space at `text`, or 0 if there is none. A no-break space in
 * UTF-8 or Latin-1 counts. */
static inline size_t space_at(const char *text, char separator) {
  if (*text == ' ' || (*text == '\t' && separator != '\t') || *text == '\xA0') return 1;
  return text[0] == '\xC2' && text[1] == '\xA0' ? 2 : 0;
}

static const char *skip_space(const char *text, char separator) {
  for (size_t length; (length = space_at(text, separator));) text += length;
  return text;
}

static bool starts_comment(const char *text) {
  return text[0] == '#' && text[1] == ' ' && (text[-1] == ' ' || text[-1] == '\t');
}

/* Copies the field at `*line` to `out`, and stops at what ends it. Returns the copy's end. */
static char *copy_field(const char **line, char separator, char *out) {
  const char *in = *line;
  bool quoted = *in == '"';
  if (quoted) in = skip_space(in + 1, separator);
  while (km_is_digit(*in)) *out++ = *in++; /* This is a fast path for the usual case. */
  char *end = out;
  for (bool spaced = false; *in; in++) {
    const bool is_space = space_at(in, separator) > 0;
    if (quoted && *in == '"') {
      quoted = in[1] == '"';
      if (!quoted) continue;
      in++;
    } else if (!quoted && (*in == separator || (separator == ' ' && *in == '\t') ||
                           (spaced && starts_comment(in)))) {
      break;
    }
    *out++ = *in;
    spaced = is_space;
    if (!is_space) end = out;
  }
  *line = in;
  *end = '\0';
  return end;
}

static km_status add_field(km_row *row, char *text, km_error *err) {
  if (row->count == KM_MAX_COLUMNS)
    return km_refuse(err, row->place, "this row has more columns than the limit of %d",
                     KM_MAX_COLUMNS);
  if (row->count == row->field_capacity &&
      km_reserve(&row->fields, &row->field_capacity, row->count + 1, sizeof *row->fields, err))
    return KM_ERR_MEMORY;
  km_field *field = &row->fields[row->count++];
  *field = (km_field){.text = text};
  field->kind = classify(text, field);
  if (row->may_be_complex && field->kind != KM_FIELD_NUMBER && parse_complex(text, field))
    field->kind = KM_FIELD_NUMBER;
  if (field->kind != KM_FIELD_EMPTY) row->width = row->count;
  return KM_OK;
}

km_status km_row_split(km_row *row, const char *line, km_place place, char separator,
                       km_error *err) {
  row->place = place;
  row->count = row->width = 0;
  km_status status = km_reserve(&row->text, &row->text_capacity, strlen(line) + 1, 1, err);
  for (char *out = row->text; status == KM_OK; line++) {
    line = skip_space(line, separator);
    if (row->count && ((separator == ' ' && !*line) || starts_comment(line))) break;
    char *const text = out;
    out = copy_field(&line, separator, text) + 1;
    status = add_field(row, text, err);
    if (!*line || *line == '#') break;
  }
  return status;
}

const km_field *km_row_at(const km_row *row, size_t column) {
  static const km_field nothing = {.text = ""};
  return column < row->count ? &row->fields[column] : &nothing;
}

size_t km_row_count_numbers(const km_row *row) {
  size_t count = 0;
  for (size_t i = 0; i < row->width; i++) count += km_row_is_number(row, i);
  return count;
}

bool km_row_has_values(const km_row *row) {
  for (size_t i = 1; i < row->width; i++)
    if (row->fields[i - 1].kind == KM_FIELD_NUMBER && row->fields[i].kind == KM_FIELD_NUMBER)
      return true;
  return false;
}

void km_row_clear(km_row *row) {
  free(row->fields);
  free(row->text);
  *row = (km_row){0};
}

km_rows km_rows_start(km_stream *stream, char separator, size_t first_line, bool may_be_complex) {
  return (km_rows){km_lines_start(stream), .row.may_be_complex = may_be_complex,
                   .separator = separator, .first_line = first_line};
}

bool km_rows_next(km_rows *rows, km_status *status, km_error *err) {
  km_lines *lines = &rows->lines;
  while (*status == KM_OK && (*status = km_lines_next(lines, err)) == KM_OK && !lines->at_end) {
    rows->comments += lines->is_comment;
    if (lines->is_comment || lines->place.line < rows->first_line) continue;
    *status = km_row_split(&rows->row, lines->text, lines->place, rows->separator, err);
    if (rows->row.width > 0) return *status == KM_OK;
    rows->blanks++;
  }
  return false;
}

void km_rows_clear(km_rows *rows) {
  km_row_clear(&rows->row);
  free(rows->lines.text);
}
