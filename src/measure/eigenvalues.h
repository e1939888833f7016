/** All eigenvalues of the Jacobian at one state, by LAPACK on the dense matrix. */
#ifndef KM_MEASURE_EIGENVALUES_H
#define KM_MEASURE_EIGENVALUES_H

#include "dynamics/engine.h"

/** Writes the n eigenvalues by falling real, then imaginary, part; NaN if LAPACK fails. Collective
 *  if the coupling is split: only its first rank gets the values, but all get the same status. */
km_status km_find_eigenvalues(const km_engine *engine, const double *phases, double complex *out,
                              km_error *err);

/** Returns the bytes that km_find_eigenvalues allocates for n oscillators. */
double km_eigenvalues_size(size_t n);

#endif
