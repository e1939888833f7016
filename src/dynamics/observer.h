/** Samples a run's overlap rho at evenly spaced times, without changing its steps. */
#ifndef KM_DYNAMICS_OBSERVER_H
#define KM_DYNAMICS_OBSERVER_H

#include "dynamics/batch.h"
#include "dynamics/stepper.h"

/** The samples of one run so far. It starts with `halfway` NaN and `recorded` 0. */
typedef struct {
  double halfway;     /**< The overlap at half of the run's duration. */
  double *trajectory; /**< The overlap at `samples` + 1 evenly spaced times. */
  size_t recorded;    /**< The number of entries of `trajectory` that are filled. */
} km_observations;

/** The lane that a run is in, and what to sample from it. */
typedef struct {
  km_batch *batch;
  size_t lane;
  int kernel; /**< The KM_KERNEL_ choice that computes overlaps. */
  size_t samples;
  const double *target; /**< The phases that overlaps are taken with. If NULL, all are NaN. */
  double *frames;       /**< If not NULL, receives each sample's phases, `frame_step` apart. */
  size_t frame_step;
} km_observer;

/** These return the target's overlap with `phases`, and with the lane's y + mix. */
double km_observed_rho(const km_observer *observer, const double *phases);
double km_observed_rho_at(const km_observer *observer, km_mix mix);

/** Returns whether half time, or a sample time other than the last, is in the completed step. */
bool km_observation_is_due(const km_observations *so_far, size_t samples, const km_stepper *stepper,
                           const km_integrator_plan *plan);

/** Records the samples whose times are in the completed step. */
void km_observe_step(const km_observer *observer, const km_stepper *stepper,
                     const km_integrator_plan *plan, km_observations *so_far);

/** Returns the overlap of the final phases in `batch->phases`, and records it for all remaining
 *  samples, since a run that came to rest early stays there. */
double km_observe_end(const km_observer *observer, km_observations *so_far);

#endif
