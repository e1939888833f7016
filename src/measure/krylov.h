/** What the two searches for the rightmost eigenvalue of a matrix share. Each asks for one product
 *  at a time, so that many can run side by side. Vectors are as in jacobian.h. */
#ifndef KM_MEASURE_KRYLOV_H
#define KM_MEASURE_KRYLOV_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
  size_t n;
  bool skips_rotation; /**< The vector of ones has the eigenvalue 0, which does not count. */
  bool is_symmetric;   /**< It is known to be. */
  bool may_write_out;  /**< The matrix is small enough for LAPACK to find all its eigenvalues. */
  double norm;         /**< About that of the terms of a product, which may cancel. */
  double rounding;     /**< Of a product, as a share of that. */
  const double *start; /**< A random unit vector, with a mean of 0 if the rotation is skipped. */
} km_eigenproblem;

typedef enum {
  KM_KRYLOV_GOING_ON,
  KM_KRYLOV_FOUND,
  KM_KRYLOV_GAVE_UP,
  KM_KRYLOV_NOT_SYMMETRIC,
  KM_KRYLOV_NEEDS_MATRIX /**< Writing the matrix out would be quicker than going on. */
} km_krylov_progress;

/** The error that is promised. A weak matrix gets less, or any answer would do. */
static inline double km_krylov_tolerance(double eigenvalue, double norm) {
  return 1e-3 * fmin(norm, 1) + 0.02 * fabs(eigenvalue);
}

#endif
