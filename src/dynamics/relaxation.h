/** The relaxation step, for a trial so near a minimum that its motion is a sum of decaying modes.
 *  It multiplies each mode by a Chebyshev approximation of exp(-step x decay rate). */
#ifndef KM_DYNAMICS_RELAXATION_H
#define KM_DYNAMICS_RELAXATION_H

#include "dynamics/schemes.h"

typedef struct {
  int stages_left; /**< The evaluations that remain in the step. */
  double span;     /**< The series approximates exp(-z) for z from 0 to `span`. */
  /** The two latest Chebyshev coefficients, and the two latest Clenshaw sums at z = 0. */
  double terms[2], sums[2];
} km_relaxation;

/** Starts a step with the fewest stages whose omitted coefficients sum to about `error` or less. */
km_relaxation km_relaxation_start(double span, double error);

km_stage km_relaxation_next(km_relaxation *relaxation);

/** Dense output: returns the mix for which y + mix is the state at time x in a step of length 1.
 *  `speed_ratio` is the step's initial speed over its mean speed. It is exact for one mode. */
km_mix km_relaxation_interpolate(double speed_ratio, double x);

#endif
