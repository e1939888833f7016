/** Factorisations that also estimate their condition number or rank. */
#ifndef KM_LEARN_FACTOR_H
#define KM_LEARN_FACTOR_H

#include "coupling/algebra.h"

/** Estimates trace(R'R) over the least eigenvalue of R'R, where R is the upper triangle of the
 *  first `r->columns` rows. Rounding errors in R'R are magnified by about this much. */
km_status km_triangle_condition(const km_matrix *r, double trace, double *condition, km_error *err);

/** Replaces G by its Cholesky factor, and estimates its condition: infinite if factoring fails. */
km_status km_cholesky(km_matrix *g, double trace, double *condition, km_error *err);

/** Finds the left singular vectors of A whose values are over `cutoff` times the largest, and those
 *  values, which the caller frees. Destroys A, even on failure. */
km_status km_singular_basis(km_matrix *a, double cutoff, km_matrix *basis, double **values,
                            km_error *err);

#endif
