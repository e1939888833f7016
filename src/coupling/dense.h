/** The dense form stores M as an n x n matrix. Any other form of order 1 can be converted to it. */
#ifndef KM_COUPLING_DENSE_H
#define KM_COUPLING_DENSE_H

#include "coupling/coupling.h"

extern const km_form km_dense_form;

/** Creates a dense coupling with M = 0 and S = 1. Destroy it even after a failure. */
km_status km_dense_create(const km_grid *grid, size_t n, km_coupling *out, km_error *err);

static inline km_matrix *km_dense_matrix(const km_coupling *dense) { return dense->own; }

/** Leaves a dense `*coupling` alone. Otherwise it makes a dense version in `copy`, and points
 *  `*coupling` to that. Destroy the copy in any case. */
km_status km_dense_view(const km_coupling **coupling, km_coupling *copy, km_error *err);

/** Replaces a coupling by its dense form. */
km_status km_dense_convert(km_coupling *coupling, km_error *err);

/** Gives every rank `count` rows of J, from row `first` on, in row-major order. */
void km_dense_gather_rows(const km_coupling *dense, size_t first, size_t count,
                          double complex *out);

#endif
