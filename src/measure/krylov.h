/** Definitions that the Lanczos and Arnoldi solvers share. Each solver asks for one product at a
 *  time, so that many can run side by side. Vectors have the length km_jacobian_stride(n). */
#ifndef KM_MEASURE_KRYLOV_H
#define KM_MEASURE_KRYLOV_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
  size_t n;
  bool skips_rotation; /**< Whether to deflate the vector of ones, whose eigenvalue is 0. */
  bool is_symmetric;   /**< Whether the matrix is known in advance to be symmetric. */
  bool allows_dense;   /**< Whether the matrix is small enough for a dense solve by LAPACK. */
  double norm;         /**< The rough norm of the matrix's summands, before they cancel. */
  double rounding;     /**< The rounding error of a product, relative to `norm`. */
  const double *start; /**< A random unit vector, with a mean of 0 if the rotation is skipped. */
} km_eigenproblem;

typedef enum {
  KM_KRYLOV_GOING_ON,
  KM_KRYLOV_FOUND,
  KM_KRYLOV_GAVE_UP,
  KM_KRYLOV_NOT_SYMMETRIC,
  KM_KRYLOV_NEEDS_MATRIX /**< A dense solve would be quicker than more iterations. */
} km_krylov_progress;

/** Returns the promised error of an eigenvalue. Its absolute part shrinks with a norm below 1. */
static inline double km_krylov_tolerance(double eigenvalue, double norm) {
  return 1e-3 * fmin(norm, 1) + 0.02 * fabs(eigenvalue);
}

#endif
