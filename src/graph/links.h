/** The entries of a sparse n x n matrix, row by row, as in SciPy's CSR. A row's columns rise, and
 *  its diagonal is always among them. So a graph has n entries, and two more for each link. */
#ifndef KM_GRAPH_LINKS_H
#define KM_GRAPH_LINKS_H

#include "base/error.h"

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** All 0 for none. */
typedef struct {
  size_t n;
  size_t *starts; /**< n + 1 places in `columns`. */
  int32_t *columns;
  double complex *values; /**< NULL for a graph. */
} km_links;

#define KM_NO_ENTRY SIZE_MAX

static inline size_t km_links_count(const km_links *links) { return links->starts[links->n]; }

/** One more than the oscillators that act on oscillator i. */
static inline size_t km_links_in_row(const km_links *links, size_t i) {
  return links->starts[i + 1] - links->starts[i];
}

/** An entry's place within its row, or KM_NO_ENTRY. */
size_t km_links_find(const km_links *links, size_t row, size_t column);

/** The most entries of any row. */
size_t km_links_widest(const km_links *links);

/** Zeroed but for the last start. Destroy them even after a failure. */
km_status km_links_create(size_t n, size_t count, bool has_values, km_links *out, km_error *err);

/** Accepts all 0, and leaves that. */
void km_links_destroy(km_links *links);

/** Entries in any order, as they are drawn or read. Starts zeroed but for `has_values`. */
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

/** Numbers the `*count` indices that the entries use from 0, in their order. `*original` gets their
 *  old numbers, and the caller frees it. */
km_status km_entries_renumber(km_entries *entries, int32_t **original, size_t *count,
                              km_error *err);

/** Sorts entries whose indices are below n. With values, repeats are summed and zeros dropped.
 *  Without, they are a graph, and each counts both ways. Destroy `out` even after a failure. */
km_status km_links_of_entries(const km_entries *entries, size_t n, km_links *out, km_error *err);

#endif
