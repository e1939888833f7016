/** The equation of motion and its simplest integrators, for one trial at a time. */
#ifndef KM_TESTS_BRUTE_MOTION_H
#define KM_TESTS_BRUTE_MOTION_H

#include "brute/algebra.h"
#include "coupling/coupling.h"

#include <stdbool.h>

typedef struct {
  size_t n;
  table j; /**< Used if `order` is 0. */
  int order;
  table x, middle;
  const double *row_scale; /**< Of a higher-order field; may be NULL. */
  double second_harmonic, injection, phase_lag;
  int injection_harmonic;
  const double *frequencies; /**< May be NULL. */
} equation;

/** The whole of a matrix, on every rank of its grid. */
table table_of(const km_matrix *matrix);

/** The k-th that its form lists. */
table matrix_of(const km_coupling *coupling, size_t k);

/** J, from the definition of the coupling's form, which is of order 1. */
table weights_of(const km_coupling *coupling);

equation equation_of(const km_coupling *coupling);

void brute_velocity(const equation *e, const double *phases, double *velocity);

/** Steps of length `step`, and a shorter one if that is needed to end at `duration`. */
void brute_integrate(const equation *e, bool rk4, double duration, double step, double *phases);

double brute_overlap(const double *a, const double *b, size_t n);

#endif
