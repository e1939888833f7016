/** The step controller of one trial. README.md in this folder describes the methods. */
#ifndef KM_DYNAMICS_STEPPER_H
#define KM_DYNAMICS_STEPPER_H

#include "dynamics/relaxation.h"

/** The constants of the integrator, which all trials on one network share. */
typedef struct {
  double duration, temperature;
  const km_scheme *fixed; /**< The method for fixed steps, or NULL if steps adapt. */
  double fixed_step;
  int64_t fixed_step_count;
  bool divides_steps; /**< Whether a fixed step is split into substeps if it would be unstable. */
  double tolerance;
  /** A run first tries `first_tolerance`, which may be looser. It must start again with `tolerance`
   *  if its RMS path grows longer than `longest_first_path`. */
  double first_tolerance, longest_first_path;
  double rate;        /**< The scale of velocities: the norm of J plus the other forces' rates. */
  double pull_offset; /**< A reading's `pull` plus this bounds the fastest decay rate. */
  double best_alignment; /**< A reading's `alignment` at the least energy; infinite if unknown. */
  double rounding;       /**< The rounding error of a phase. */
  double velocity_error; /**< The error that integer products add to a velocity. */
  double alignment_error;
  km_scheme schemes[KM_ADAPTIVE_SCHEMES];
} km_integrator_plan;

/** Fills in the plan. `epsilon` is the kernel's machine epsilon, and `field_error` the relative
 *  error of its integer products, or 0. The harmonics' spectrum comes from km_lagged_spectrum. */
void km_integrator_plan_init(const km_dynamics_settings *settings,
                             const km_packed_harmonics *harmonics, double epsilon,
                             double field_error, km_integrator_plan *plan);

/** The integrator's state in one trial. It starts as all zeros, except for `noise.key` and
 *  `is_second_attempt`. */
typedef struct {
  km_noise noise;
  const km_scheme *scheme;
  int stage;
  km_relaxation relaxation; /**< The Chebyshev step that replaces `scheme` if `is_relaxing`. */
  double relaxation_bound;  /**< An upper bound on the RMS move of the relaxation step. */
  /** The completed step's initial speed over its mean speed if it was a relaxation step, and 0
   *  otherwise. Dense output derives the decay rate from it. */
  double relaxation_speed_ratio;
  int64_t steps; /**< The number of fixed steps begun, not counting substeps. */
  int64_t evaluations;
  double time, step;
  double remainder;        /**< The time left in a fixed step that is split into substeps. */
  double completed_step;   /**< The length of the step that the last reading completed, or 0. */
  double speed, stiffness; /**< The RMS velocity and the bound on decay rates as the step began. */
  double max_speed, max_field, last_mean_speed, last_ideal_step, wanted_step;
  double path; /**< The sum of the accepted steps' RMS moves. */
  bool is_second_attempt;
  bool is_last, rejected, is_relaxing;
} km_stepper;

typedef enum { KM_RUNNING, KM_FINISHED, KM_MUST_RESTART, KM_FAILED } km_progress;

/** Takes the reading of the last evaluation, and writes the next update. If it returns KM_FINISHED
 *  there is no update, and the final phases are y + a. After KM_MUST_RESTART, the caller starts the
 *  run again as a second attempt. */
km_progress km_stepper_advance(km_stepper *stepper, const km_integrator_plan *plan,
                               const km_reading *reading, km_update *update);

/** Returns an upper bound on the RMS distance that the phases can still move, given the reading
 *  that completed a step. It is infinite unless steps adapt and the least energy is known. */
double km_stepper_move_bound(const km_stepper *stepper, const km_integrator_plan *plan,
                             const km_reading *reading);

/** Dense output: returns the mix for which y + mix is the state at `time` in the completed step. */
km_mix km_stepper_interpolate(const km_stepper *stepper, double time);

/** Returns how many fixed steps a trial takes under this spectrum, or 0 if steps adapt. */
int64_t km_fixed_step_count(const km_dynamics_settings *settings, const km_spectrum *spectrum);

/** Returns a safe `steps_per_cycle` if the present one risks instability, and 0 otherwise. `field`
 *  is the strongest local field that trials have met, or 0 if none has run. */
int64_t km_safer_steps_per_cycle(const km_dynamics_settings *settings, const km_spectrum *spectrum,
                                 double field);

#endif
