/** Couplings that hold every element of J. */
#ifndef KM_LEARN_DENSE_H
#define KM_LEARN_DENSE_H

#include "learn/learn.h"

/** A KM_DENSE copy of a coupling of order 1. */
km_status km_coupling_densify(const km_coupling *coupling, km_coupling *dense, km_error *err);

/** Replaces a coupling of order 1 by its KM_DENSE form. */
km_status km_coupling_make_dense(km_coupling *coupling, km_error *err);

/** Cuts each pair {i, j} of a KM_DENSE J both ways with the chance `dilution`, and divides the
 * other pairs by 1 - `dilution`. The diagonal stays. A pair's draw depends only on the seed and N,
 * so a larger dilution cuts all that a smaller one does. Local. */
void km_coupling_dilute(km_coupling *dense, double dilution, uint64_t seed);

/** Clears the diagonal of a KM_DENSE J, and rounds the real and imaginary parts of the rest to
 *  multiples of (the largest of them) / (2^(bits - 1) - 1). */
void km_coupling_quantise(km_coupling *dense, int bits);

#endif
