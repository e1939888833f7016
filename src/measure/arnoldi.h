/** Finds the largest real part of a general matrix's eigenvalues, by the Krylov-Schur method. */
#ifndef KM_MEASURE_ARNOLDI_H
#define KM_MEASURE_ARNOLDI_H

#include "measure/krylov.h"

#include <complex.h>

enum { KM_ARNOLDI_SIZE = 48, KM_ARNOLDI_VECTORS = KM_ARNOLDI_SIZE + 1 };
enum { KM_ARNOLDI_MOST_ROOTS = 3200 }; /**< The cap on discarded Ritz values, and so on products. */

/** The solver's state. The caller provides `basis`: KM_ARNOLDI_VECTORS uninitialised vectors. */
typedef struct {
  double *basis;
  double *current;
  size_t size, root_count;
  double largest, norm;
  /** The Ritz values that restarts discarded. `current` is p(A) times the start vector, where p has
   *  these and the present Ritz values as roots, and exp(-log_lengths) as leading factor. */
  double complex roots[KM_ARNOLDI_MOST_ROOTS];
  double log_lengths;
  double projection[KM_ARNOLDI_SIZE][KM_ARNOLDI_VECTORS]; /**< The Rayleigh quotient, by columns. */
} km_arnoldi;

void km_arnoldi_start(km_arnoldi *arnoldi, const km_eigenproblem *problem);

/** Takes one step. `product` holds the matrix times `arnoldi->current`, and is overwritten. */
km_krylov_progress km_arnoldi_step(km_arnoldi *arnoldi, const km_eigenproblem *problem,
                                   double *product);

#endif
