/** M with entries only on some links, and on the diagonal. The grid has one column. Every rank
 *  knows all the links, and holds the weights of its own rows. */
#ifndef KM_COUPLING_SPARSE_H
#define KM_COUPLING_SPARSE_H

#include "coupling/packed.h"
#include "graph/links.h"

extern const km_form km_sparse_form;

/** With S = 1, and the values of `links` or else zeros. Takes over the links, even on failure.
 *  Destroy the coupling in any case. */
km_status km_sparse_create(const km_grid *grid, km_links *links, km_coupling *out, km_error *err);

/** Likewise for weights that are cut to a graph, unless that is NULL. Takes over both. */
km_status km_sparse_create_masked(const km_grid *grid, km_links *weights, km_links *graph,
                                  km_coupling *out, km_error *err);

/** NULL for any other form. */
const km_links *km_sparse_links(const km_coupling *coupling);

typedef struct {
  size_t index, count;
  const int32_t *columns;
  double complex *weights;
} km_sparse_row;

size_t km_sparse_own_rows(const km_coupling *sparse);
km_sparse_row km_sparse_own_row(const km_coupling *sparse, size_t own);

/** The same for a whole row or column, as pairs of doubles. */
void km_sparse_set_line(km_coupling *sparse, bool is_column, size_t index, const double *parts);

/** Local. Entry k of a row of J, and not of M. */
double complex km_sparse_weight(const km_coupling *sparse, km_sparse_row row, size_t k);

/** Where the kernel keeps an oscillator's spin. The gaps keep the rows of a lattice, whose length
 *  is often a power of 2, out of each other's cache sets. */
static inline size_t km_sparse_slot(size_t oscillator) {
  return oscillator + (oscillator >> 5) + (oscillator >> 9);
}

/** The packed form, with slots for columns. A weight is one number if the coupling is real, and
 * otherwise two. */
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
