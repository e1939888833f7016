/** All eigenvalues of the Jacobian at one state, from the matrix written out. */
#ifndef KM_MEASURE_EIGENVALUES_H
#define KM_MEASURE_EIGENVALUES_H

#include "dynamics/engine.h"

/** Writes n of them, by falling real and then imaginary part; NaN if LAPACK fails. Collective over
 *  the parts of a split coupling, of which only the first gets them. All get the same status. */
km_status km_find_eigenvalues(const km_engine *engine, const double *phases, double complex *out,
                              km_error *err);

/** The bytes that this takes. */
double km_eigenvalues_size(size_t n);

#endif
