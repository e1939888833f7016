/** What hardware does to learned weights, element by element. */
#ifndef KM_LEARN_ALTER_H
#define KM_LEARN_ALTER_H

#include "coupling/dense.h"

#include <stdint.h>

/** Cuts each pair {i, j} of a dense J both ways with the chance `dilution`, and divides the
 * other pairs by 1 - `dilution`. The diagonal stays. A pair's draw depends only on the seed and N,
 * so a larger dilution cuts all that a smaller one does. Local. */
void km_dilute(km_coupling *dense, double dilution, uint64_t seed);

/** Clears the diagonal of a dense J, and rounds the real and imaginary parts of the rest to
 *  multiples of (the largest of them) / (2^(bits - 1) - 1). */
void km_quantise(km_coupling *dense, int bits);

#endif
