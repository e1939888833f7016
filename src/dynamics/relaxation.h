/** A step for a trial that has all but arrived, where the motion is a sum of decaying modes.
 *
 *  It multiplies each mode by the start of the Chebyshev series of exp(-z), where z is the step
 *  times the mode's rate. So its error is one share of every mode, and it needs no order: a few
 *  evaluations cross a time that would take a Runge-Kutta method several steps. */
#ifndef KM_DYNAMICS_RELAXATION_H
#define KM_DYNAMICS_RELAXATION_H

#include "dynamics/schemes.h"

typedef struct {
  int stages_left; /**< 0 once the step has been taken. */
  double span;     /**< The largest z. */
  /** The last two terms of the series that were taken, and of Clenshaw's sum at z = 0. */
  double terms[2], sums[2];
} km_relaxation;

/** With the fewest stages that leave out no more than the share `error` of the series. */
km_relaxation km_relaxation_start(double span, double error);

km_stage km_relaxation_next(km_relaxation *relaxation);

/** The phases at the share x of a step of 1 are y + this. `slowing` is the speed at the step's
 *  start over its mean pace. It is exact for one mode, and good for modes of like rates. */
km_mix km_relaxation_interpolate(double slowing, double x);

#endif
