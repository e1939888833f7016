/** Runs a stream of trials on one network, refilling each lane as soon as its trial ends. */
#ifndef KM_DYNAMICS_ENGINE_H
#define KM_DYNAMICS_ENGINE_H

#include "cue/search.h"
#include "dynamics/kernel.h"

typedef struct {
  size_t block, index; /**< The source's own names for a trial. */
  size_t lane_key; /**< Under BLAS it decides the lane, so it must follow from what the trial is. */
  size_t target, trial; /**< With the seed and N, they decide its thermal noise. */
  km_bracket bracket;   /**< For the source, which changes it from run to run. */
} km_trial_id;

/** How a trial's last run ended. The arrays last until the callback returns. */
typedef struct {
  const double *phases;
  int64_t evaluations; /**< Of all its runs. */
  double energy;       /**< The coupling's, for each oscillator, without the diagonal of J. */
  /** What the source's `observe` gave: at half time, at the end, and at `samples` + 1 times. */
  double halfway, final;
  const double *trajectory;
} km_trial_end;

typedef struct {
  /** False once there are no more trials. It is not asked again. */
  bool (*next)(void *context, km_trial_id *trial);
  void (*start)(void *context, km_trial_id trial, double *phases);
  km_status (*finish)(void *context, km_trial_id trial, const km_trial_end *end, km_error *err);
  /** Called after each evaluation. Anything but KM_OK abandons the running trials. May be NULL. */
  km_status (*tick)(void *context, km_error *err);
  void *context;
  /** Measures a trial's phases. May be NULL. */
  double (*observe)(void *context, km_trial_id trial, const double *phases);
  /** Asked after each run, with what `observe` gave at its end. If true, the trial starts again at
   *  once, in the same lane, as `*trial` now is. If false, it is finished. May be NULL. */
  bool (*repeat)(void *context, km_trial_id *trial, double final);
  /** Gets the phases at the `samples` + 1 times, which needs `observe` unless 0. May be NULL. */
  void (*record)(void *context, km_trial_id trial, size_t sample, const double *phases);
} km_trial_source;

typedef struct km_engine km_engine;

typedef struct {
  int kernel;
  uint64_t seed;  /**< Draws the natural frequencies and the thermal noise. */
  size_t samples; /**< Equal intervals of a trajectory; 0 for none. */
  /** For a split coupling. Its parts then run in step: their sources must all give the same trials
   *  and the same statuses, and each sees whole arrays of phases. */
  const km_exchange *exchange;
} km_engine_options;

/** Local. The coupling's memory and the exchange must outlive the engine. */
km_status km_engine_create(const km_packed *coupling, const km_dynamics_settings *settings,
                           km_engine_options options, km_engine **out, km_error *err);

/** Accepts NULL. */
void km_engine_destroy(km_engine *engine);

km_status km_engine_run(km_engine *engine, const km_trial_source *source, km_error *err);

/** km_safer_steps_per_cycle, for the fields that its finished trials have met. */
int64_t km_engine_safer_steps(const km_engine *engine);

/** rho = abs(mean of exp(i (a - b))) over the network's oscillators. */
double km_engine_overlap(const km_engine *engine, const double *a, const double *b);

/** Bytes that an engine allocates. */
double km_engine_size(const km_coupling_shape *shape);

/** Flops in the matrix products of one evaluation of one trial. */
double km_evaluation_flops(const km_coupling_shape *shape);

#endif
