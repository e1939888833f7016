/** The sparse form stores M only on a graph's links and on the diagonal. The grid has one column.
 *  Every rank knows all the links, and holds the weights of its own rows. */
#ifndef KM_COUPLING_SPARSE_H
#define KM_COUPLING_SPARSE_H

#include "coupling/packed.h"
#include "graph/links.h"

extern const km_form km_sparse_form;

/** Creates a sparse coupling with S = 1, whose weights are the values of `links`, or zero if it has
 *  none. Takes over the links, even on failure. Destroy the coupling in any case. */
km_status km_sparse_create(const km_grid *grid, km_links *links, km_coupling *out, km_error *err);

/** Creates a sparse coupling from the `weights` that lie on `graph`, or from all of them if `graph`
 *  is NULL. Takes over both. Destroy the coupling in any case. */
km_status km_sparse_create_masked(const km_grid *grid, km_links *weights, km_links *graph,
                                  km_coupling *out, km_error *err);

/** Returns the links of a sparse coupling, or NULL if it has another form. */
const km_links *km_sparse_links(const km_coupling *coupling);

typedef struct {
  size_t index, count;
  const int32_t *columns;
  double complex *weights;
} km_sparse_row;

size_t km_sparse_own_rows(const km_coupling *sparse);
km_sparse_row km_sparse_own_row(const km_coupling *sparse, size_t own);

/** Local. Stores the nonzero (re, im) pairs of a dense row or column in this rank's entries. */
void km_sparse_set_line(km_coupling *sparse, bool is_column, size_t index, const double *parts);

/** Local. Returns entry k of a row of J = S M + D, whereas `row.weights` holds those of M. */
double complex km_sparse_weight(const km_coupling *sparse, km_sparse_row row, size_t k);

/** Returns the index at which the kernel keeps an oscillator's spin. Gaps between the indices keep
 *  the rows of a lattice, whose length is often a power of 2, out of each other's cache sets. */
static inline size_t km_sparse_slot(size_t oscillator) {
  return oscillator + (oscillator >> 5) + (oscillator >> 9);
}

/** A packed sparse M in CSR format, with each column stored as its km_sparse_slot. A weight is one
 *  number if the coupling is real, and otherwise two. */
typedef struct {
  size_t *starts;
  uint32_t *slots;
  void *weights;
} km_packed_links;

static inline km_packed_links km_sparse_packed(const km_packed *packed) {
  size_t *starts = packed->numbers;
  uint32_t *slots = (uint32_t *)(starts + packed->shape.n + 1);
  return (km_packed_links){starts, slots, slots + (packed->shape.entries + 1) / 2 * 2};
}

#endif
