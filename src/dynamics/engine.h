/** Runs a stream of trials on one network, refilling each lane as soon as its trial ends. */
#ifndef KM_DYNAMICS_ENGINE_H
#define KM_DYNAMICS_ENGINE_H

#include "cue/search.h"
#include "dynamics/batch.h"

typedef struct {
  size_t slot, index;   /**< The source's identifiers for the trial. `index` places its frames. */
  size_t lane_key;      /**< Picks the lane under BLAS, so it must depend only on the trial. */
  size_t target, trial; /**< With the seed and N, these key the trial's thermal noise. */
  km_bracket bracket;   /**< The interval of a search, which the source halves after each run. */
  bool has_restarted;   /**< The engine has begun one of its runs again, with shorter steps. */
} km_trial_id;

/** How a run ended. The arrays last until the callback returns. */
typedef struct {
  const double *phases;
  int64_t evaluations; /**< The evaluations of the velocity in all the trial's runs so far. */
  double energy;       /**< The coupling's energy per oscillator, without the diagonal of J. */
  /** The overlap with the target: at half time, at the end, and at `samples` + 1 times. */
  double halfway, final;
  const double *trajectory;
  double time;   /**< The cycles until the overlap first reached the `timed` threshold, or NaN. */
  bool has_lane; /**< False if there was no force, and nothing ran. */
  size_t lane;
} km_trial_end;

/** Thresholds on a run's overlap with its target. */
typedef struct {
  double timed; /**< The overlap whose first passage is timed, or NaN for none. */
  /** The run stops once it is certain to end above this overlap, or below it. NaN for none. */
  double decisive;
  double least; /**< The run stops as soon as its overlap is below this. 0 for none. */
} km_thresholds;

typedef struct {
  /** Supplies the next trial. After it has returned false for none, it is not called again. */
  bool (*next)(void *context, km_trial_id *trial);
  void (*start)(void *context, km_trial_id trial, double *phases); /**< Writes the cue. */
  /** Returns the trial's target phases, which stay valid until the next call. May be NULL. */
  const double *(*target)(void *context, km_trial_id trial);
  /** Receives a run's result. It returns true to run `*trial`, which it may have changed, again at
   *  once in the same lane. May be NULL. */
  bool (*finish)(void *context, km_trial_id *trial, const km_trial_end *end);
  /** Called after each evaluation. Anything but KM_OK abandons the running trials. May be NULL. */
  km_status (*tick)(void *context, km_error *err);
  void *context;
  /** Returns the thresholds for a run that is starting. May be NULL. */
  km_thresholds (*thresholds)(void *context, km_trial_id trial);
  /** If not NULL, receives the phases as an array [`samples` + 1][`frame_trials`][N]. */
  double *frames;
  size_t frame_trials;
} km_trial_source;

typedef struct km_engine km_engine;

typedef struct {
  int kernel;
  uint64_t seed;  /**< The seed of the natural frequencies and the thermal noise. */
  size_t samples; /**< The number of equal intervals in a trajectory; 0 for none. */
  /** The reductions for a split coupling, or NULL. Its ranks run in lockstep, so their sources must
   *  give the same trials and statuses. Each source sees the phases of all oscillators. */
  const km_exchange *exchange;
  double duration; /**< If not 0, the length of adaptive runs, overriding the settings' cycles. */
} km_engine_options;

/** Local. The couplings must be packed in the precision that km_working_precision returns. They
 *  and the exchange must outlive the engine. */
km_status km_engine_create(const km_packed_harmonics *harmonics,
                           const km_dynamics_settings *settings, km_engine_options options,
                           km_engine **out, km_error *err);

/** Local. Makes an engine for the same equation without its noise, whose runs take adaptive steps
 *  and last for `duration`. */
km_status km_engine_create_settling(const km_engine *engine, double duration, km_engine **out,
                                    km_error *err);

/** Accepts NULL. */
void km_engine_destroy(km_engine *engine);

/** Runs all of the source's trials. Collective if the coupling is split. */
km_status km_engine_run(km_engine *engine, const km_trial_source *source, km_error *err);

/** Returns the engine's batch, for products with J outside a run or in a source's `finish`. */
const km_batch *km_engine_batch(const km_engine *engine);

/** Returns km_safer_steps_per_cycle for the strongest field that finished runs have met. */
int64_t km_engine_safer_steps(const km_engine *engine);

/** Returns an upper bound on the bytes that an engine allocates. */
double km_engine_size(const km_packed_harmonics *harmonics);

#endif
