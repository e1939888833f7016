/** The linear algebra that rules and forms are written in, so that each is written once and runs on
 *  LAPACK or on ScaLAPACK. A' is the conjugate transpose; `how` is 'N' for A and 'C' for A'. */
#ifndef KM_COUPLING_ALGEBRA_H
#define KM_COUPLING_ALGEBRA_H

#include "coupling/matrix.h"

#include <stdbool.h>

typedef struct km_algebra {
  /** Computes C = how_a(A) how_b(B). */
  void (*multiply)(char how_a, const km_matrix *a, char how_b, const km_matrix *b, km_matrix *c);

  /** Computes the upper triangle of the Gram matrix G = how(A) how(A)'. */
  void (*gram)(char how, const km_matrix *a, km_matrix *g);

  /** Replaces G's upper triangle by R, with R'R = G. Returns whether G is positive definite. */
  bool (*cholesky)(km_matrix *g);

  /** Replaces B by B how(R)^-1, where R is the upper triangle of the leading square of `r`. */
  void (*divide)(km_matrix *b, char how, const km_matrix *r);

  /** Factors a tall A as QR, leaving R in its upper triangle, and replaces C by QC. */
  km_status (*reflect)(km_matrix *a, km_matrix *c, km_error *err);

  /** Factors the square at the bottom of a tall A as RZ, leaving R in its upper triangle, and
   *  multiplies the rows above it by Z'. */
  km_status (*rotate)(km_matrix *a, km_error *err);

  /** Finds A's left singular vectors and, on all ranks, its values, largest first. Overwrites A. */
  km_status (*svd)(km_matrix *a, km_matrix *vectors, double *values, km_error *err);
} km_algebra;

#endif
