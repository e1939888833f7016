/** The largest real part among the eigenvalues of any matrix, by the Krylov-Schur method. */
#ifndef KM_MEASURE_ARNOLDI_H
#define KM_MEASURE_ARNOLDI_H

#include "measure/krylov.h"

#include <complex.h>

enum { KM_ARNOLDI_SIZE = 48, KM_ARNOLDI_VECTORS = KM_ARNOLDI_SIZE + 1 };
enum { KM_ARNOLDI_MOST_ROOTS = 3200 }; /**< This bounds the count of products. */

/** The caller provides `basis`, of KM_ARNOLDI_VECTORS vectors that need not be zeroed. */
typedef struct {
  double *basis;
  double *current;
  size_t size, root_count;
  double largest, norm;
  /** `current` is a polynomial in the matrix, times the start. Its roots are the present Ritz
   * values and these discarded ones, and its leading coefficient is exp(-`log_lengths`). */
  double complex roots[KM_ARNOLDI_MOST_ROOTS];
  double log_lengths;
  double projection[KM_ARNOLDI_SIZE][KM_ARNOLDI_VECTORS]; /**< Of the matrix, by columns. */
} km_arnoldi;

void km_arnoldi_start(km_arnoldi *arnoldi, const km_eigenproblem *problem);

/** Takes the matrix times `current`, and spoils it. */
km_krylov_progress km_arnoldi_step(km_arnoldi *arnoldi, const km_eigenproblem *problem,
                                   double *product);

#endif
