/** The factored form M = L R' has two n x width factors. The Hermitian form M = L L' has one. */
#ifndef KM_COUPLING_FACTORED_H
#define KM_COUPLING_FACTORED_H

#include "coupling/coupling.h"

extern const km_form km_factored_form, km_hermitian_form;

/** Creates M = L R', or L L' if `right` is NULL. Takes over the factors, even on failure. */
km_status km_factored_create(km_matrix *left, km_matrix *right, double scale, km_coupling *out,
                             km_error *err);

/** Estimates the factor, at least 1, by which cancellation in L R' magnifies rounding errors. */
km_status km_factored_error_gain(const km_coupling *factored, double *gain, km_error *err);

/** Chooses D so that the diagonal of J is zero. */
void km_factored_zero_diagonal(km_coupling *factored);

/** Rescales matching columns of L and R to about the same length, without changing M. The integer
 *  kernel gives neighbouring columns one scale, and would round small ones to zero. */
km_status km_factored_balance(km_coupling *factored, km_error *err);

#endif
