#include "patterns/files/labels.h"

#include "base/allocation.h"
#include "base/hash.h"
#include "base/hash_index.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  size_t *order;        /* The column of each row, and then whether each column is taken. */
  size_t shared, moved; /* Rows whose label some column has, and whose own column has another. */
  const char *stray, *repeated;
} pairing;

typedef struct {
  const char *const *labels, *wanted;
} lookup;

km_status km_labels_create(size_t n, km_labels *labels, km_error *err) {
  *labels = (km_labels){.n = n};
  labels->rows = km_arena_allocate(&labels->arena, n, 2 * sizeof *labels->rows, err);
  if (!labels->rows) return KM_ERR_MEMORY;
  labels->columns = labels->rows + n;
  return KM_OK;
}

static uint64_t hash_of(const char *label) { return km_hash(KM_HASH_START, label, strlen(label)); }

static bool is_wanted(const void *context, size_t item) {
  const lookup *l = context;
  return strcmp(l->labels[item], l->wanted) == 0;
}

static km_status pair_up(const km_labels *labels, pairing *p, km_error *err) {
  *p = (pairing){.order = p->order};
  size_t *taken = memset(p->order + labels->n, 0, labels->n * sizeof *taken);
  km_hash_index index = {0};
  km_status status = KM_OK;
  for (size_t i = 0; i < labels->n && status == KM_OK; i++) {
    const lookup l = {labels->columns, labels->columns[i]};
    size_t first = i;
    status = km_hash_index_enter(&index, hash_of(l.wanted), is_wanted, &l, &first, err);
    if (first != i) p->repeated = l.wanted;
  }
  for (size_t i = 0; i < labels->n && status == KM_OK; i++) {
    const lookup l = {labels->columns, labels->rows[i]};
    const bool found = km_hash_index_find(&index, hash_of(l.wanted), is_wanted, &l, &p->order[i]);
    p->shared += found;
    p->moved += !is_wanted(&l, i);
    if (!found && !p->stray) p->stray = l.wanted;
    if (found && taken[p->order[i]]++) p->repeated = l.wanted;
  }
  km_hash_index_clear(&index);
  return status;
}

static bool is_complete(const pairing *p) { return !p->moved || (!p->stray && !p->repeated); }

km_status km_label_normalise(const char **label, km_arena **arena, km_error *err) {
  const char *text = *label;
  text += (*text == 'X' || *text == 'V') && km_is_digit(text[1]);
  char number[32], *end;
  const double value = strtod(text, &end);
  const bool is_number = end > text && !*end && fabs(value) < 0x1p53;
  if (is_number) snprintf(number, sizeof number, "%.*g", value == floor(value) ? 17 : 7, value);
  if (is_number) text = number;
  char *copy = km_arena_copy(arena, text, strlen(text), err);
  if (!copy) return KM_ERR_MEMORY;
  for (char *c = copy; *c && !is_number; c++)
    *c = (char)(*c == ' ' || ispunct((unsigned char)*c) ? '.' : tolower((unsigned char)*c));
  *label = copy;
  return KM_OK;
}

bool km_labels_count_up(const char *const *labels, size_t n, bool may_have_stem) {
  const size_t stem = may_have_stem ? strcspn(labels[0], "0123456789") : 0;
  const size_t start = strtoull(labels[0] + stem, NULL, 10);
  for (size_t i = 0; i < n; i++)
    if (strncmp(labels[i], labels[0], stem) != 0 || !km_is_digits(labels[i] + stem) ||
        strtoull(labels[i] + stem, NULL, 10) != start + i)
      return false;
  return start <= 1;
}

/* pandas and R number an axis that has no labels. */
static bool are_only_numbers(const km_labels *l, const pairing *p) {
  if (km_labels_count_up(l->rows, l->n, true) && km_labels_count_up(l->columns, l->n, true))
    return true;
  return !p->shared &&
         (km_labels_count_up(l->rows, l->n, false) || km_labels_count_up(l->columns, l->n, false));
}

km_status km_labels_place(km_labels *labels, km_place place, km_pattern_collector *collector,
                          km_error *err) {
  const km_log *log = collector->log;
  pairing p = {.order = km_allocate(labels->n, 2 * sizeof *p.order, err)};
  km_status status = p.order ? pair_up(labels, &p, err) : KM_ERR_MEMORY;
  const pairing exact = p;
  if (status == KM_OK && !is_complete(&p)) {
    for (size_t i = 0; i < 2 * labels->n && status == KM_OK; i++)
      status = km_label_normalise(&labels->rows[i], &labels->arena, err);
    if (status == KM_OK) status = pair_up(labels, &p, err);
  }
  if (status == KM_OK && p.moved && is_complete(&p)) {
    km_note(log, "%s: put the rows in the order of the columns, by their labels", place.origin);
    collector->matrix->row_order = p.order;
    return KM_OK;
  }
  free(p.order);
  if (status != KM_OK) return status;
  if (!p.moved && p.repeated)
    km_warn(log, "%s: the label '%s' is repeated, so rows are taken in the order they come",
            place.origin, km_excerpt(p.repeated).text);
  if (!p.moved) return KM_OK;
  if (!are_only_numbers(labels, &p))
    return km_refuse(err, place,
                     "the labels of the rows and the columns do not match: '%s' %s. Give both the "
                     "same labels, in any order, or save the matrix without labels",
                     km_excerpt(exact.stray ? exact.stray : exact.repeated).text,
                     exact.stray ? "labels a row but no column" : "is repeated");
  km_note(log, "%s: its rows or columns are only numbered, so are taken in the order they come",
          place.origin);
  return KM_OK;
}
