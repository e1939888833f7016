#include "learn/factor.h"

#include "base/allocation.h"

#include <math.h>
#include <stdlib.h>

/* Uses inverse iteration, since the 1-norm of ztrcon can be off by a factor of P either way. */
km_status km_triangle_condition(const km_matrix *r, double trace, double *condition,
                                km_error *err) {
  enum { PROBES = 2, ITERATIONS = 4 };
  km_matrix probes;
  const km_status status = km_matrix_create(r->grid, PROBES, r->columns, &probes, err);
  if (status != KM_OK) return status;
  km_matrix_randomise(&probes);
  double norm = km_matrix_norm(&probes), growth = 0;
  for (int i = 0; i < ITERATIONS; i++) {
    r->grid->algebra->divide(&probes, 'N', r);
    r->grid->algebra->divide(&probes, 'C', r);
    const double before = norm;
    norm = km_matrix_norm(&probes);
    growth = norm / before;
  }
  km_matrix_destroy(&probes);
  *condition = isfinite(growth) ? trace * growth : INFINITY;
  return KM_OK;
}

km_status km_cholesky(km_matrix *g, double trace, double *condition, km_error *err) {
  *condition = INFINITY;
  return g->grid->algebra->cholesky(g) ? km_triangle_condition(g, trace, condition, err) : KM_OK;
}

km_status km_singular_basis(km_matrix *a, double cutoff, km_matrix *basis, double **values,
                            km_error *err) {
  const km_grid *grid = a->grid;
  const size_t most = km_min(a->rows, a->columns);
  *basis = (km_matrix){0};
  double *found = km_grid_allocate(grid, most, sizeof *found, err);
  km_status status = found ? km_matrix_create(grid, a->rows, most, basis, err) : KM_ERR_MEMORY;
  if (status == KM_OK) status = grid->algebra->svd(a, basis, found, err);
  km_matrix_destroy(a);
  if (status != KM_OK) {
    km_matrix_destroy(basis);
    free(found);
    *values = NULL;
    return status;
  }
  size_t rank = 0;
  while (rank < most && found[rank] > cutoff * found[0]) rank++;
  *basis = km_matrix_left(basis, (size_t)grid->largest(grid, (double)rank));
  *values = found;
  return KM_OK;
}
