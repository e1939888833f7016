/** The largest eigenvalue of a symmetric matrix, with room for only two vectors. */
#ifndef KM_MEASURE_LANCZOS_H
#define KM_MEASURE_LANCZOS_H

#include "measure/krylov.h"

enum { KM_MOST_LANCZOS_STEPS = 2000 };

/** The caller provides the two vectors. */
typedef struct {
  double *current, *previous;
  size_t steps;
  double largest, norm; /**< So far. The first is from below. */
  double diagonal[KM_MOST_LANCZOS_STEPS], beside[KM_MOST_LANCZOS_STEPS];
} km_lanczos;

void km_lanczos_start(km_lanczos *lanczos, const km_eigenproblem *problem);

/** Takes the matrix times `current`, and spoils it. */
km_krylov_progress km_lanczos_step(km_lanczos *lanczos, const km_eigenproblem *problem,
                                   double *product);

#endif
