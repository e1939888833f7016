#include "patterns/files/text/sample.h"

#include "patterns/files/text/lines.h"

#include <stdlib.h>

enum { ENOUGH_BYTES = 1 << 19, FEWEST_ROWS = 8 };

bool km_row_has_values(const km_row *row) {
  for (size_t i = 1; i < row->width; i++)
    if (row->fields[i - 1].kind == KM_FIELD_NUMBER && row->fields[i].kind == KM_FIELD_NUMBER)
      return true;
  return false;
}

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
  /* The one that gives the most rows of values, and of equals the first: a tab or a semicolon is
   * there to separate, while a space may be in a label and a comma in a number. */
  static const char separators[] = "\t;| ,";
  *sample = (km_sample){.is_matrix = is_matrix};
  char best = ',';
  size_t most = 0;
  for (const char *separator = separators; *separator; separator++) {
    const km_status status = split_at(stream, *separator, sample, err);
    if (status != KM_OK) return status;
    size_t score = 0;
    for (size_t i = 0; i < sample->count; i++) score += km_row_has_values(&sample->rows[i]);
    /* An edge list of names has no values side by side, and must be split to be recognised. */
    if (is_matrix && !most && sample->count > 1 && sample->rows[sample->count - 1].width > 1 &&
        best == ',')
      best = *separator;
    if (score <= most) continue;
    most = score;
    best = *separator;
  }
  return best == sample->separator ? KM_OK : split_at(stream, best, sample, err);
}

void km_sample_clear(km_sample *sample) {
  for (size_t i = 0; i < KM_SAMPLE_ROWS; i++) km_row_clear(&sample->rows[i]);
  km_row_clear(&sample->comment);
}
