/** Finds the largest eigenvalue of a symmetric matrix by Lanczos's method, storing two vectors. */
#ifndef KM_MEASURE_LANCZOS_H
#define KM_MEASURE_LANCZOS_H

#include "measure/krylov.h"

enum { KM_MOST_LANCZOS_STEPS = 2000 };

/** The solver's state. The caller provides the vectors `current` and `previous`. */
typedef struct {
  double *current, *previous;
  size_t steps;
  double largest, norm; /**< Estimates of the largest eigenvalue (from below) and of the norm. */
  double diagonal[KM_MOST_LANCZOS_STEPS], off_diagonal[KM_MOST_LANCZOS_STEPS];
} km_lanczos;

void km_lanczos_start(km_lanczos *lanczos, const km_eigenproblem *problem);

/** Takes one step. `product` holds the matrix times `lanczos->current`, and is overwritten. */
km_krylov_progress km_lanczos_step(km_lanczos *lanczos, const km_eigenproblem *problem,
                                   double *product);

#endif
