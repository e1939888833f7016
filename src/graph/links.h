/** Sparse n x n matrices in compressed sparse row (CSR) format. Each row is sorted by column, and
 *  always includes the diagonal. So a graph has n entries, and two more for each link. */
#ifndef KM_GRAPH_LINKS_H
#define KM_GRAPH_LINKS_H

#include "base/error.h"

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** A sparse matrix or a graph. A zeroed struct stands for no matrix. */
typedef struct {
  size_t n;
  size_t *starts; /**< The offset of each row in `columns`, and then the number of entries. */
  int32_t *columns;
  double complex *values; /**< The value of each entry, or NULL for a graph. */
} km_links;

#define KM_NO_ENTRY SIZE_MAX

static inline size_t km_links_count(const km_links *links) { return links->starts[links->n]; }

/** Returns the number of entries in row i: the oscillators that act on i, and the diagonal. */
static inline size_t km_links_in_row(const km_links *links, size_t i) {
  return links->starts[i + 1] - links->starts[i];
}

/** Returns the position of an entry within its row, or KM_NO_ENTRY if there is none. */
size_t km_links_find(const km_links *links, size_t row, size_t column);

/** Returns the largest number of entries in any row. */
size_t km_links_widest(const km_links *links);

/** Allocates zeroed arrays and sets `starts[n]` to `count`. Destroy `out` even after a failure. */
km_status km_links_create(size_t n, size_t count, bool has_values, km_links *out, km_error *err);

/** Copies the entries' positions, without their values. Destroy `out` even after a failure. */
km_status km_links_copy(const km_links *links, km_links *out, km_error *err);

/** Frees the arrays and zeroes the struct. Accepts a zeroed struct. */
void km_links_destroy(km_links *links);

/** A growing list of entries in any order (COO format). Zero it, and then set `has_values`. */
typedef struct {
  bool has_values;
  struct km_pair {
    int32_t row, column;
  } * pairs;
  double complex *values;
  size_t count, pair_capacity, value_capacity;
} km_entries;

km_status km_entries_add(km_entries *entries, size_t row, size_t column, double complex value,
                         km_error *err);
void km_entries_clear(km_entries *entries);

/** Renumbers the distinct indices that the entries use as 0 to `*count` - 1, keeping their order.
 *  `*original` gets their old numbers, and the caller frees it. */
km_status km_entries_renumber(km_entries *entries, int32_t **original, size_t *count,
                              km_error *err);

/** Converts entries with indices below n to CSR. With values, it sums duplicates and drops zeros
 *  off the diagonal. Without, each entry links both ways. Always destroy `out`. */
km_status km_links_of_entries(const km_entries *entries, size_t n, km_links *out, km_error *err);

#endif
