#include "patterns/files/labels.h"

#include "base/allocation.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  size_t shared;        /* The number of rows whose label some column has too. */
  size_t moved;         /* The number of indices i at which row i and column i differ in label. */
  const char *stray;    /* A row's label that no column has, or NULL. */
  const char *repeated; /* A label that two columns or two matched rows have, or NULL. */
} pairing;

/* Sets order[i] to the column that has the label of row i. `order` has room for 2 n numbers, and
 * its second half is scratch space. */
static pairing pair_up(const km_names *rows, const km_names *columns, size_t *order) {
  const size_t n = rows->count;
  size_t *taken = memset(order + n, 0, n * sizeof *taken);
  pairing p = {0};
  for (size_t i = 0, first; i < columns->count; i++)
    if (km_names_find(columns, columns->texts[i], &first) && first != i)
      p.repeated = columns->texts[i];
  for (size_t i = 0; i < n && i < columns->count; i++) {
    const char *label = rows->texts[i];
    const bool found = km_names_find(columns, label, &order[i]);
    p.shared += found;
    p.moved += strcmp(label, columns->texts[i]) != 0;
    if (!found && !p.stray) p.stray = label;
    if (found && taken[order[i]]++) p.repeated = label;
  }
  return p;
}

static bool is_complete(pairing p) { return !p.moved || (!p.stray && !p.repeated); }

km_status km_labels_normalise(const km_names *labels, km_names *plain, km_error *err) {
  for (size_t i = 0; i < labels->count; i++) {
    const char *text = labels->texts[i];
    text += (*text == 'X' || *text == 'V') && km_is_digit(text[1]);
    char number[32], *end;
    const double value = strtod(text, &end);
    const bool is_number = end > text && !*end && fabs(value) < 0x1p53;
    if (is_number) snprintf(number, sizeof number, "%.*g", value == floor(value) ? 17 : 7, value);
    char *label = is_number ? number : km_arena_copy(&plain->arena, text, strlen(text), err);
    for (char *c = label; c && *c && !is_number; c++)
      *c = (char)(*c == ' ' || ispunct((unsigned char)*c) ? '.' : tolower((unsigned char)*c));
    if (!label || km_names_append(plain, label, err) != KM_OK) return KM_ERR_MEMORY;
  }
  return KM_OK;
}

bool km_labels_count_up(const km_names *labels, bool may_have_prefix) {
  const char *const *texts = labels->texts;
  const size_t prefix = may_have_prefix ? strcspn(texts[0], "0123456789") : 0;
  const size_t start = strtoull(texts[0] + prefix, NULL, 10);
  for (size_t i = 0; i < labels->count; i++)
    if (strncmp(texts[i], texts[0], prefix) != 0 || !km_is_digits(texts[i] + prefix) ||
        strtoull(texts[i] + prefix, NULL, 10) != start + i)
      return false;
  return start <= 1;
}

/* pandas and R number an axis that has no labels. */
static bool are_only_numbers(const km_names *rows, const km_names *columns, pairing p) {
  if (km_labels_count_up(rows, true) && km_labels_count_up(columns, true)) return true;
  return !p.shared && (km_labels_count_up(rows, false) || km_labels_count_up(columns, false));
}

km_status km_labels_place(const km_names *rows, const km_names *columns, km_place place,
                          km_pattern_collector *collector, km_error *err) {
  const km_log *log = collector->log;
  size_t *order = km_allocate(rows->count, 2 * sizeof *order, err);
  if (!order) return KM_ERR_MEMORY;
  const pairing exact = pair_up(rows, columns, order);
  pairing p = exact;
  km_names plain_rows = {0}, plain_columns = {0};
  km_status status = KM_OK;
  if (!is_complete(exact)) {
    status = km_labels_normalise(rows, &plain_rows, err);
    if (status == KM_OK) status = km_labels_normalise(columns, &plain_columns, err);
    if (status != KM_OK) goto done;
    p = pair_up(&plain_rows, &plain_columns, order);
  }
  if (!p.moved) {
    if (p.repeated)
      km_warn(log, "%s: the label '%s' is repeated, so rows are taken in the order they come",
              place.origin, km_excerpt(p.repeated).text);
  } else if (is_complete(p)) {
    km_note(log, "%s: put the rows in the order of the columns, by their labels", place.origin);
    collector->matrix->row_order = order;
    order = NULL;
  } else if (are_only_numbers(&plain_rows, &plain_columns, p)) {
    km_note(log, "%s: its rows or columns are only numbered, so are taken in the order they come",
            place.origin);
  } else {
    status =
        km_refuse(err, place,
                  "the labels of the rows and the columns do not match: '%s' %s. Give both the "
                  "same labels, in any order, or save the matrix without labels",
                  km_excerpt(exact.stray ? exact.stray : exact.repeated).text,
                  exact.stray ? "labels a row but no column" : "is repeated");
  }
done:
  free(order);
  km_names_clear(&plain_rows);
  km_names_clear(&plain_columns);
  return status;
}
