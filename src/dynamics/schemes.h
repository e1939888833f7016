/** Explicit low-storage Runge-Kutta methods, written as updates of a lane (see kernel.h). */
#ifndef KM_DYNAMICS_SCHEMES_H
#define KM_DYNAMICS_SCHEMES_H

#include "dynamics/kernel.h"

enum { KM_MOST_STAGES = 32, KM_ADAPTIVE_SCHEMES = 9 };

/** One stage's new a and b, for a step of length 1. After the last stage, y + a is the result. */
typedef struct {
  km_mix a, b;
} km_stage;

typedef struct {
  int stage_count, order;
  double stability_limit; /**< The method is stable while step x decay rate is below this. */
  double step_ratio;      /**< Its step over a second-order method's at equal error; 0 if fixed. */
  km_stage stages[KM_MOST_STAGES];
} km_scheme;

/** Returns the method without noise for KM_EULER or KM_RK4. */
const km_scheme *km_fixed_scheme(int integrator);

/** Returns Euler-Maruyama for KM_EULER, and otherwise a method of weak order two. The step's noise
 *  must be in b before the first stage. */
const km_scheme *km_noisy_scheme(int integrator);

/** Writes the adaptive integrator's methods, in order of rising stability limit. */
void km_adaptive_schemes(km_scheme schemes[KM_ADAPTIVE_SCHEMES]);

#endif
