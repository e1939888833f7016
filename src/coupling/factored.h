/** M = L R', with two n x width factors; or the Hermitian M = L L', with one. */
#ifndef KM_COUPLING_FACTORED_H
#define KM_COUPLING_FACTORED_H

#include "coupling/coupling.h"

extern const km_form km_factored_form, km_hermitian_form;

/** Takes over the factors, even on failure. `right` is NULL for the Hermitian form. */
km_status km_factored_create(km_matrix *left, km_matrix *right, double scale, km_coupling *out,
                             km_error *err);

/** By about how much the terms of M cancel, and so magnify rounding errors. At least 1. */
km_status km_factored_error_gain(const km_coupling *factored, double *gain, km_error *err);

/** Chooses D so that the diagonal of J is zero. */
void km_factored_zero_diagonal(km_coupling *factored);

/** Rescales each term's two columns to about the same length, which leaves M as it is. Products in
 *  integers give a run of terms one scale, and would lose those whose columns are small. */
km_status km_factored_balance(km_coupling *factored, km_error *err);

#endif
