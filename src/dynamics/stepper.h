/** Chooses the steps of one trial. It sees only that trial's readings. */
#ifndef KM_DYNAMICS_STEPPER_H
#define KM_DYNAMICS_STEPPER_H

#include "dynamics/relaxation.h"

/** What all trials on one network share. */
typedef struct {
  double duration, temperature;
  const km_scheme *fixed; /**< NULL for adaptive steps. */
  double fixed_step;
  int64_t fixed_step_count;
  bool divides_steps; /**< Whether a fixed step is taken in pieces where it would be unstable. */
  double tolerance;
  double rate;           /**< The network's own scale of speeds. */
  double headroom;       /**< Added to a reading's pull, it bounds the fastest decay rate. */
  double best_alignment; /**< A reading's at the lowest energy; infinite if unknown. */
  double rounding;       /**< The noise of a phase. */
  double velocity_error; /**< That of a velocity, beyond what follows from the phases'. */
  double alignment_error;
  km_scheme schemes[KM_ADAPTIVE_SCHEMES];
} km_integrator_plan;

/** `epsilon` is that of the kernel's precision, and `field_error` the relative error of its fields
 *  beyond that. The coupling's spectrum is the lagged one. */
void km_integrator_plan_init(const km_dynamics_settings *settings, const km_packed *coupling,
                             double epsilon, double field_error, km_integrator_plan *plan);

/** Zeroed but for the key of its noise, it is ready for the reading at a trial's start. */
typedef struct {
  km_noise noise;
  const km_scheme *scheme;
  int stage;
  km_relaxation relaxation;   /**< Takes the place of the scheme while `is_relaxing`. */
  double amplitude;           /**< The most that the relaxation can move. */
  double ended_slowing;       /**< If the ended step was one, as it is interpolated by. Else 0. */
  int64_t steps, evaluations; /**< The pieces of a step count as one. */
  double time, step;
  double remainder;        /**< What is left of a noisy step that is being taken in pieces. */
  double ended_step;       /**< If the last reading ended a step, at `time`, its length. Else 0. */
  double speed, stiffness; /**< At the start of this step. */
  double top_speed, top_field, last_pace, last_ideal, wanted;
  bool is_last, rejected, is_relaxing;
} km_stepper;

typedef enum { KM_RUNNING, KM_FINISHED, KM_FAILED } km_progress;

/** Takes a reading and gives the next update. With KM_FINISHED there is none: the trial ends at
 *  y + a, where the reading was taken. */
km_progress km_stepper_advance(km_stepper *stepper, const km_integrator_plan *plan,
                               const km_reading *reading, km_update *update);

/** After a step has ended with this reading: at most how far the phases can still move, in RMS.
 *  Infinite unless the lowest energy is known. */
double km_stepper_reach(const km_stepper *stepper, const km_integrator_plan *plan,
                        const km_reading *reading);

/** The phases at a time within the step that has just ended are y + this. It follows from both
 *  ends and their velocities, so looking at a trial never changes its steps. */
km_mix km_stepper_interpolate(const km_stepper *stepper, double time);

/** In a whole trial on a coupling of this norm; 0 if steps adapt. The last may be a shorter one. */
int64_t km_fixed_step_count(const km_dynamics_settings *settings, double norm);

/** If fixed steps risk being unstable, a `steps_per_cycle` that is safe. Otherwise 0. `field` is
 *  the strongest that trials have met, or 0 before there are any. */
int64_t km_safer_steps_per_cycle(const km_dynamics_settings *settings, const km_spectrum *spectrum,
                                 double field);

#endif
