#include "graph/links.h"

#include "base/allocation.h"

#include <stdlib.h>
#include <string.h>

size_t km_links_find(const km_links *links, size_t row, size_t column) {
  const int32_t *columns = links->columns + links->starts[row];
  size_t low = 0, high = km_links_in_row(links, row);
  while (high - low > 1) {
    const size_t middle = (low + high) / 2;
    *((size_t)columns[middle] <= column ? &low : &high) = middle;
  }
  return (size_t)columns[low] == column ? low : KM_NO_ENTRY;
}

size_t km_links_widest(const km_links *links) {
  size_t widest = 0;
  for (size_t row = 0; row < links->n; row++) widest = km_max(widest, km_links_in_row(links, row));
  return widest;
}

km_status km_links_create(size_t n, size_t count, bool has_values, km_links *out, km_error *err) {
  *out = (km_links){n, km_allocate(n + 1, sizeof *out->starts, err),
                    km_allocate(count, sizeof *out->columns, err),
                    has_values ? km_allocate(count, sizeof *out->values, err) : NULL};
  if (!out->starts || !out->columns || (has_values && !out->values)) return KM_ERR_MEMORY;
  out->starts[n] = count;
  return KM_OK;
}

km_status km_links_copy(const km_links *links, km_links *out, km_error *err) {
  const km_status status = km_links_create(links->n, km_links_count(links), false, out, err);
  if (status != KM_OK) return status;
  memcpy(out->starts, links->starts, links->n * sizeof *out->starts);
  memcpy(out->columns, links->columns, km_links_count(links) * sizeof *out->columns);
  return KM_OK;
}

void km_links_destroy(km_links *links) {
  free(links->starts);
  free(links->columns);
  free(links->values);
  *links = (km_links){0};
}

km_status km_entries_add(km_entries *entries, size_t row, size_t column, double complex value,
                         km_error *err) {
  const size_t count = entries->count + 1;
  km_status status =
      km_reserve(&entries->pairs, &entries->pair_capacity, count, sizeof *entries->pairs, err);
  if (status == KM_OK && entries->has_values)
    status = km_reserve(&entries->values, &entries->value_capacity, count, sizeof value, err);
  if (status != KM_OK) return status;
  if (entries->has_values) entries->values[entries->count] = value;
  entries->pairs[entries->count++] = (struct km_pair){(int32_t)row, (int32_t)column};
  return KM_OK;
}

void km_entries_clear(km_entries *entries) {
  free(entries->pairs);
  free(entries->values);
  *entries = (km_entries){.has_values = entries->has_values};
}

static int by_index(const void *a, const void *b) {
  return (*(const int32_t *)a > *(const int32_t *)b) - (*(const int32_t *)a < *(const int32_t *)b);
}

km_status km_entries_renumber(km_entries *entries, int32_t **original, size_t *count,
                              km_error *err) {
  const size_t ends = 2 * entries->count;
  int32_t *used = *original = km_allocate(ends, sizeof *used, err);
  if (!used) return KM_ERR_MEMORY;
  for (size_t k = 0; k < entries->count; k++) {
    used[2 * k] = entries->pairs[k].row;
    used[2 * k + 1] = entries->pairs[k].column;
  }
  qsort(used, ends, sizeof *used, by_index);
  *count = 0;
  for (size_t k = 0; k < ends; k++)
    if (*count == 0 || used[k] != used[*count - 1]) used[(*count)++] = used[k];
  for (size_t k = 0; k < ends; k++) {
    int32_t *index = k % 2 ? &entries->pairs[k / 2].column : &entries->pairs[k / 2].row;
    *index = (int32_t)((int32_t *)bsearch(index, used, *count, sizeof *used, by_index) - used);
  }
  return KM_OK;
}

/* Adds an entry to a row. Rows fill from their ends, so `starts` ends up at their starts. */
static void put(km_links *links, int32_t row, int32_t column, double complex value) {
  const size_t at = --links->starts[row];
  links->columns[at] = column;
  if (links->values) links->values[at] = value;
}

static void bucket_by_row(const km_entries *entries, km_links *links) {
  const struct km_pair *pairs = entries->pairs;
  for (size_t k = 0; k < entries->count; k++) {
    links->starts[pairs[k].row]++;
    if (!entries->has_values) links->starts[pairs[k].column]++;
  }
  for (size_t row = 0, end = 0; row < links->n; row++)
    links->starts[row] = end += links->starts[row] + 1;
  for (size_t row = 0; row < links->n; row++) put(links, (int32_t)row, (int32_t)row, 0);
  for (size_t k = entries->count; k-- > 0;) {
    put(links, pairs[k].row, pairs[k].column, entries->has_values ? entries->values[k] : 0);
    if (!entries->has_values) put(links, pairs[k].column, pairs[k].row, 0);
  }
}

typedef struct {
  int32_t column;
  uint32_t place; /* The input order, so that duplicates are summed alike whatever qsort does. */
  double complex value;
} entry;

static int by_column(const void *a, const void *b) {
  const entry *x = a, *y = b;
  if (x->column != y->column) return x->column < y->column ? -1 : 1;
  return (x->place > y->place) - (x->place < y->place);
}

/* Stores a sorted row from offset `kept` on, summing duplicates. Returns the offset of its end. */
static size_t merge_row(const entry *sorted, size_t count, size_t row, km_links *links,
                        size_t kept) {
  for (size_t k = 0; k < count;) {
    const int32_t column = sorted[k].column;
    double complex sum = 0;
    for (; k < count && sorted[k].column == column; k++) sum += sorted[k].value;
    if (links->values && sum == 0 && (size_t)column != row) continue;
    if (links->values) links->values[kept] = sum;
    links->columns[kept++] = column;
  }
  return kept;
}

km_status km_links_of_entries(const km_entries *entries, size_t n, km_links *out, km_error *err) {
  const size_t count = km_plus(km_times(entries->count, entries->has_values ? 1 : 2), n);
  const km_status status = km_links_create(n, count, entries->has_values, out, err);
  if (status != KM_OK) return status;
  bucket_by_row(entries, out);
  entry *sorted = km_allocate(km_links_widest(out), sizeof *sorted, err);
  if (!sorted) return KM_ERR_MEMORY;
  size_t kept = 0;
  for (size_t row = 0; row < n; row++) {
    const size_t start = out->starts[row], length = km_links_in_row(out, row);
    for (size_t k = 0; k < length; k++)
      sorted[k] =
          (entry){out->columns[start + k], (uint32_t)k, out->values ? out->values[start + k] : 0};
    qsort(sorted, length, sizeof *sorted, by_column);
    out->starts[row] = kept;
    kept = merge_row(sorted, length, row, out, kept);
  }
  out->starts[n] = kept;
  free(sorted);
  return KM_OK;
}
