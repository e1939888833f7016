/** M as an n x n matrix. Any other form of order 1 can be written out as one. */
#ifndef KM_COUPLING_DENSE_H
#define KM_COUPLING_DENSE_H

#include "coupling/coupling.h"

extern const km_form km_dense_form;

/** With M = 0 and S = 1. Destroy it even after a failure. */
km_status km_dense_create(const km_grid *grid, size_t n, km_coupling *out, km_error *err);

static inline km_matrix *km_dense_matrix(const km_coupling *dense) { return dense->own; }

/** Points `*coupling` to its dense form. Unless it has that already, this is made in `copy`.
 *  Destroy the copy in any case. */
km_status km_dense_view(const km_coupling **coupling, km_coupling *copy, km_error *err);

/** Replaces a coupling by its dense form. */
km_status km_dense_convert(km_coupling *coupling, km_error *err);

/** Rows `first` to `first + count` of J, on every rank, a row at a time. */
void km_dense_gather_rows(const km_coupling *dense, size_t first, size_t count,
                          double complex *out);

#endif
