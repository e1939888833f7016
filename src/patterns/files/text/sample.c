#include "patterns/files/text/sample.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ENOUGH_BYTES = 1 << 19, FEWEST_ROWS = 8 };

static km_status split_at(km_stream *stream, char separator, km_sample *sample, km_error *err) {
  sample->separator = separator;
  sample->count = 0;
  km_lines lines = km_lines_start(stream);
  km_status status = KM_OK;
  for (size_t bytes = 0; status == KM_OK && sample->count < KM_SAMPLE_ROWS &&
                         (bytes < ENOUGH_BYTES || sample->count < FEWEST_ROWS);) {
    status = km_lines_next(&lines, err);
    if (status != KM_OK || lines.at_end) break;
    bytes += lines.length;
    if (lines.length == 0 || (lines.is_comment && sample->count > 0)) continue;
    km_row *row = lines.is_comment ? &sample->comment : &sample->rows[sample->count];
    row->may_be_complex = sample->is_matrix;
    status = km_row_split(row, lines.text, lines.place, separator, err);
    sample->count += !lines.is_comment && row->width > 0;
  }
  sample->is_whole = lines.at_end;
  free(lines.text);
  return status;
}

km_status km_sample_take(km_stream *stream, bool is_matrix, km_sample *sample, km_error *err) {
  /* The separator that gives the most rows of values wins, and a tie goes to the earlier one here:
   * a tab or a semicolon is there to separate, while a space may be in a label and a comma in a
   * number. */
  static const char separators[] = "\t;| ,";
  *sample = (km_sample){.is_matrix = is_matrix};
  char best = ',';
  size_t most = 0;
  for (const char *separator = separators; *separator; separator++) {
    const km_status status = split_at(stream, *separator, sample, err);
    if (status != KM_OK) return status;
    size_t score = 0;
    for (size_t i = 0; i < sample->count; i++) score += km_row_has_values(&sample->rows[i]);
    if (score <= most) continue;
    most = score;
    best = *separator;
  }
  return best == sample->separator ? KM_OK : split_at(stream, best, sample, err);
}

const km_row *km_sample_top(const km_sample *sample) {
  const km_row *top = sample->rows;
  while (top + 1 < sample->rows + sample->count && top->width == 1 &&
         top->fields[0].kind == KM_FIELD_WORD)
    top++;
  return top;
}

/* Returns whether a field is really several that are separated by spaces, as in "0 1" or "a b
 * {'weight': 1". */
static bool is_several(const char *text) {
  int end = 0;
  sscanf(text, "%*[0-9.,+-]%*[ ]%*[0-9.,+-]%n", &end);
  return (end && (!text[end] || text[end] == ' ')) || (strchr(text, ' ') && strpbrk(text, "{\""));
}

/* Returns whether the sample's separator sets the two ends of the links apart. Spaces may stand in
 * for tabs, so a tab must do so on every row. In the rows "a b<tab>1" and "a b 0,5" it sets apart
 * only the weight, or its decimals. */
static bool splits_links(const km_sample *sample) {
  const km_row *top = km_sample_top(sample), *end = sample->rows + sample->count;
  const bool is_tab = sample->separator == '\t';
  size_t split = 0, at_weight = 0;
  for (const km_row *row = top; row < end; row++) {
    const char *first = row->fields[0].text, *second = km_row_at(row, 1)->text;
    const char *blank = strchr(first, ' ');
    const bool is_padded = !*second && (row->width > top->width || row == top);
    split += row->width > 1 && !is_padded && !is_several(first) && !is_several(second);
    at_weight += row->width == 2 && km_row_is_number(row, 1) && blank &&
                 is_tab == (blank == strrchr(first, ' '));
  }
  return split > at_weight && 2 * split >= sample->count && (!is_tab || top + split == end);
}

km_status km_sample_take_links(km_stream *stream, km_sample *sample, km_error *err) {
  *sample = (km_sample){.is_matrix = true};
  for (const char *separator = "\t;|,"; *separator; separator++) {
    const km_status status = split_at(stream, *separator, sample, err);
    if (status != KM_OK || splits_links(sample)) return status;
  }
  return split_at(stream, ' ', sample, err);
}

km_status km_sample_count_rows(const km_sample *sample, km_stream *stream, size_t *count,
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

void km_sample_clear(km_sample *sample) {
  for (size_t i = 0; i < KM_SAMPLE_ROWS; i++) km_row_clear(&sample->rows[i]);
  km_row_clear(&sample->comment);
}
