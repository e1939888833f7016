/** Explicit Runge-Kutta methods, written as updates of a lane (see kernel.h). */
#ifndef KM_DYNAMICS_SCHEMES_H
#define KM_DYNAMICS_SCHEMES_H

#include "dynamics/kernel.h"

enum { KM_MOST_STAGES = 32, KM_ADAPTIVE_SCHEMES = 9 };

/** The weights of f and f0 are for a step of 1. The last stage's `a` is the whole step. */
typedef struct {
  km_mix a, b;
} km_stage;

typedef struct {
  int stage_count, order;
  double reach;  /**< Stable while the step times the fastest decay rate is below this. */
  double stride; /**< If adaptive: its step over that of a second-order method, at equal error. */
  km_stage stages[KM_MOST_STAGES];
} km_scheme;

/** For KM_EULER or KM_RK4. */
const km_scheme *km_fixed_scheme(int integrator);

/** Euler-Maruyama for KM_EULER, and otherwise a method of weak order two, and of order three
 *  without noise. The first stage finds the step's noise in b. */
const km_scheme *km_noisy_scheme(int integrator);

/** The adaptive integrator's methods, by rising reach. */
void km_adaptive_schemes(km_scheme schemes[KM_ADAPTIVE_SCHEMES]);

#endif
