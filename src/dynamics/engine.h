/** Runs a stream of trials on one network, refilling each lane as soon as its trial ends. */
#ifndef KM_DYNAMICS_ENGINE_H
#define KM_DYNAMICS_ENGINE_H

#include "cue/search.h"
#include "dynamics/batch.h"

typedef struct {
  size_t slot, index; /**< The source's own names for a trial. */
  size_t lane_key; /**< Under BLAS it decides the lane, so it must follow from what the trial is. */
  size_t target, trial; /**< With the seed and N, they decide its thermal noise. */
  km_bracket bracket;   /**< For the source, which changes it from run to run. */
} km_trial_id;

/** How a run ended. The arrays last until the callback returns. */
typedef struct {
  const double *phases;
  int64_t evaluations; /**< Of all the trial's runs so far. */
  double energy;       /**< The coupling's, for each oscillator, without the diagonal of J. */
  /** The overlap with the target: at half time, at the end, and at `samples` + 1 times. */
  double halfway, final;
  const double *trajectory;
  double time;   /**< In cycles, when that overlap first reached the threshold. Else NaN. */
  bool has_lane; /**< False if there was no force, and nothing ran. */
  size_t lane;
} km_trial_end;

/** Overlaps with the target that a run is watched for. */
typedef struct {
  double timed; /**< The first passage of this one is timed. NaN for none. */
  /** All that matters is on which side of this one the run ends, so it may end early. NaN for none.
   */
  double decisive;
  double least; /**< The run ends as soon as its overlap is below this. */
} km_thresholds;

typedef struct {
  /** False once there are no more trials. It is not asked again. */
  bool (*next)(void *context, km_trial_id *trial);
  void (*start)(void *context, km_trial_id trial, double *phases);
  /** The phases that a trial is compared with, which last until the next call. May be NULL. */
  const double *(*target)(void *context, km_trial_id trial);
  /** Takes the end of a run. If it returns true, the trial starts again at once, in the same lane,
   *  as `*trial` now is. May be NULL. */
  bool (*finish)(void *context, km_trial_id *trial, const km_trial_end *end);
  /** Called after each evaluation. Anything but KM_OK abandons the running trials. May be NULL. */
  km_status (*tick)(void *context, km_error *err);
  void *context;
  /** For the run that is starting. May be NULL. */
  km_thresholds (*thresholds)(void *context, km_trial_id trial);
  /** Unless NULL, gets the phases at the `samples` + 1 times: for each time, those of the trials
   *  with an `index` from 0 to `frame_trials`. */
  double *frames;
  size_t frame_trials;
} km_trial_source;

typedef struct km_engine km_engine;

typedef struct {
  int kernel;
  uint64_t seed;  /**< Draws the natural frequencies and the thermal noise. */
  size_t samples; /**< Equal intervals of a trajectory; 0 for none. */
  /** For a split coupling. Its parts then run in step: their sources must all give the same trials
   *  and the same statuses, and each sees whole arrays of phases. */
  const km_exchange *exchange;
  double duration; /**< Unless 0, adaptive runs last this long, whatever the settings' cycles. */
} km_engine_options;

/** Local. The coupling is packed for its km_working_precision. It and the exchange must
 *  outlive the engine. */
km_status km_engine_create(const km_packed *coupling, const km_dynamics_settings *settings,
                           km_engine_options options, km_engine **out, km_error *err);

/** Local. Makes an engine for the same equation without its noise, whose runs take adaptive steps
 *  and last for `duration`. */
km_status km_engine_create_settling(const km_engine *engine, double duration, km_engine **out,
                                    km_error *err);

/** Accepts NULL. */
void km_engine_destroy(km_engine *engine);

km_status km_engine_run(km_engine *engine, const km_trial_source *source, km_error *err);

/** For products with its J, outside a run or in a source's `finish`. */
const km_batch *km_engine_batch(const km_engine *engine);

/** km_safer_steps_per_cycle, for the fields that its finished trials have met. */
int64_t km_engine_safer_steps(const km_engine *engine);

/** At most the bytes that an engine allocates. */
double km_engine_size(const km_coupling_shape *shape, km_partition partition);

#endif
