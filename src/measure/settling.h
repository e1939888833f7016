/** Tells whether slow states stay in place, by perturbing them and integrating further. Low speed
 *  alone does not show that: a state may sit on a saddle, or creep along a flat valley. */
#ifndef KM_MEASURE_SETTLING_H
#define KM_MEASURE_SETTLING_H

#include "dynamics/engine.h"

typedef struct {
  const double *phases;
  double rho;      /**< The overlap with the target, or NaN. A high one tightens the test. */
  size_t lane_key; /**< The key that picks the state's lane under BLAS. */
  bool stays;      /**< The result: whether the state stayed in place. */
} km_slow_state;

/** The caller sets `origin` to the engine that produced the states, and zeroes the rest. */
typedef struct {
  const km_engine *origin;
  km_engine *engine; /**< The noise-free engine for the test, created on first use. */
} km_settler;

/** Sets each state's `stays`, independently of the others. `tick` is called after each evaluation.
 *  Collective if the coupling is split, and all its ranks get the same results and status. */
km_status km_settler_run(km_settler *settler, km_slow_state *states, size_t count,
                         km_status (*tick)(void *context, km_error *err), void *context,
                         km_error *err);

void km_settler_close(km_settler *settler);

#endif
