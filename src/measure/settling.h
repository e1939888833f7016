/** Tells whether slow states stay where they are, by disturbing them a little and running them on.
 *  Slowness alone does not show that: a state may sit on a saddle, or creep along a flat valley. */
#ifndef KM_MEASURE_SETTLING_H
#define KM_MEASURE_SETTLING_H

#include "dynamics/engine.h"

typedef struct {
  const double *phases;
  double rho;      /**< Its overlap with its target, or NaN. A state near that may move less. */
  size_t lane_key; /**< As a km_trial_id's. */
  bool stays;      /**< The finding. */
} km_slow_state;

/** Starts zeroed but for its first member, the engine in which the states arose. */
typedef struct {
  const km_engine *origin;
  km_engine *engine; /**< Made when it is first needed. */
} km_settler;

/** Sets `stays` in each state, whatever the other states are. `tick` is as a km_trial_source's.
 *  Collective over the parts of a split coupling, which all get the same findings and status. */
km_status km_settler_run(km_settler *settler, km_slow_state *states, size_t count,
                         km_status (*tick)(void *context, km_error *err), void *context,
                         km_error *err);

void km_settler_close(km_settler *settler);

#endif
