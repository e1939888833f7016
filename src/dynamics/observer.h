/** Looks at a run at even times, without changing its steps. */
#ifndef KM_DYNAMICS_OBSERVER_H
#define KM_DYNAMICS_OBSERVER_H

#include "dynamics/batch.h"
#include "dynamics/stepper.h"

/** What has been seen of one run. It starts with `halfway` NaN, and `seen` 0. */
typedef struct {
  double halfway;     /**< rho at half time. */
  double *trajectory; /**< rho at `samples` + 1 times. */
  size_t seen;        /**< How many of those times have passed. */
} km_observations;

/** How one run is observed. */
typedef struct {
  km_batch *batch;
  size_t lane;
  int kernel; /**< For km_kernel_overlap. */
  size_t samples;
  const double *target; /**< What rho is the overlap with. If NULL, every rho is NaN. */
  double *frames;       /**< Unless NULL, gets the phases at those times, `frame_step` apart. */
  size_t frame_step;
} km_observer;

/** The overlap with the target of some phases, and of the lane's y + mix. */
double km_observed_rho(const km_observer *observer, const double *phases);
double km_observed_rho_at(const km_observer *observer, km_mix mix);

/** Whether a time to observe, other than the end, falls into a step that has just ended. */
bool km_observation_is_due(const km_observations *so_far, size_t samples, const km_stepper *stepper,
                           const km_integrator_plan *plan);

/** Takes those observations. */
void km_observe_step(const km_observer *observer, const km_stepper *stepper,
                     const km_integrator_plan *plan, km_observations *so_far);

/** Takes all that are left, from the final phases in the batch's buffer, and returns the last rho.
 *  A run that came to rest early stays there. */
double km_observe_end(const km_observer *observer, km_observations *so_far);

#endif
