#include "dynamics/engine.h"

#include "base/allocation.h"
#include "base/random.h"
#include "dynamics/passage.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_WAITING = 8 * KM_MOST_LANES };

typedef struct {
  bool busy;
  km_trial_id trial;
  km_stepper stepper;
  int64_t earlier_evaluations; /* The evaluations in the trial's earlier runs. */
  km_observations observations;
  km_passage passage;
  double decisive_angle; /* The arccosine of the decisive threshold, or NaN if there is none. */
  double decisive_gap;   /* An upper bound on the run's distance from `decisive_angle`. */
  double least_overlap;
} lane;

struct km_engine {
  const km_packed_harmonics *harmonics;
  km_batch batch;
  km_engine_options options;
  km_integrator_plan plan;
  double max_field;     /* The strongest local field in any finished run. */
  double *trajectories; /* Room for one trajectory in each lane. */
  lane lanes[KM_MOST_LANES];
  km_update updates[KM_MOST_LANES];
  km_reading readings[KM_MOST_LANES];
  km_trial_id waiting[MOST_WAITING]; /* Under BLAS: trials whose own lane is busy. */
  size_t waiting_count, busy_count;
  bool drained;
};

km_status km_engine_create(const km_packed_harmonics *harmonics,
                           const km_dynamics_settings *settings, km_engine_options options,
                           km_engine **out, km_error *err) {
  *out = NULL;
  options.kernel = km_kernel_resolve(options.kernel, &harmonics->of->shape);
  km_status status = km_kernel_check(options.kernel, err);
  if (status != KM_OK) return status;
  km_engine *engine = km_allocate(1, sizeof *engine, err);
  if (!engine) return KM_ERR_MEMORY;
  engine->harmonics = harmonics;
  engine->options = options;
  km_packed_harmonics lagged = *harmonics;
  lagged.spectrum = km_lagged_spectrum(settings, &harmonics->spectrum);
  const km_kernel_data data = {lagged, *settings, .blas = options.kernel == KM_KERNEL_BLAS,
                               .exchange = options.exchange};
  status = km_batch_open(data, options.kernel, options.seed, &engine->batch, err);
  if (status == KM_OK)
    engine->trajectories = km_allocate(engine->batch.kernel->lanes,
                                       km_times(options.samples + 1, sizeof(double)), err);
  if (!engine->trajectories) {
    km_engine_destroy(engine);
    return status == KM_OK ? KM_ERR_MEMORY : status;
  }
  const km_precision *precision = engine->batch.precision;
  km_integrator_plan_init(settings, &lagged, precision->epsilon,
                          engine->batch.data.integers ? precision->integer_error : 0,
                          &engine->plan);
  if (options.duration > 0) engine->plan.duration = options.duration;
  *out = engine;
  return KM_OK;
}

void km_engine_destroy(km_engine *engine) {
  if (!engine) return;
  km_batch_close(&engine->batch);
  free(engine->trajectories);
  free(engine);
}

static bool draw(km_engine *engine, const km_trial_source *source, km_trial_id *trial) {
  if (!engine->drained) engine->drained = !source->next(source->context, trial);
  return !engine->drained;
}

static km_random_key noise_key(const km_engine *engine, km_trial_id trial) {
  return (km_random_key){KM_RANDOM_HEAT, engine->options.seed, engine->batch.n,
                         trial.target,   trial.trial,          0};
}

/* Returns the uniform number for first passage. It follows the draws that make the noise's key. */
static double passage_uniform(const km_engine *engine, km_trial_id trial) {
  const km_random_key key = noise_key(engine, trial);
  double uniform = 0;
  if (engine->plan.temperature > 0)
    km_random_uniform(&key, KM_COUNT((km_noise){0}.key), 1, &uniform);
  return uniform;
}

static km_noise noise_of(const km_engine *engine, km_trial_id trial) {
  const km_random_key key = noise_key(engine, trial);
  km_noise noise = {0};
  double draws[KM_COUNT(noise.key)];
  km_random_uniform(&key, 0, KM_COUNT(draws), draws);
  for (size_t j = 0; j < KM_COUNT(draws); j++) noise.key[j] = (uint32_t)(draws[j] * 0x1p32);
  return noise;
}

static km_observer observer_of(km_engine *engine, const km_trial_source *source, size_t place) {
  const km_trial_id trial = engine->lanes[place].trial;
  const size_t n = engine->batch.n;
  return (km_observer){.batch = &engine->batch,
                       .lane = place,
                       .kernel = engine->options.kernel,
                       .samples = engine->options.samples,
                       .target = source->target ? source->target(source->context, trial) : NULL,
                       .frames = source->frames ? source->frames + trial.index * n : NULL,
                       .frame_step = source->frame_trials * n};
}

/* Resets a lane's bookkeeping for a new run, and leaves the cue in `batch.phases`. */
static void take_lane(km_engine *engine, const km_trial_source *source, km_trial_id trial,
                      size_t place, int64_t earlier_evaluations) {
  source->start(source->context, trial, engine->batch.phases);
  lane *own = &engine->lanes[place];
  *own = (lane){true, trial, .earlier_evaluations = earlier_evaluations,
                .observations = {.halfway = NAN, .trajectory = own->observations.trajectory}};
  engine->busy_count++;
  const km_thresholds thresholds = source->thresholds ? source->thresholds(source->context, trial)
                                                      : (km_thresholds){NAN, .decisive = NAN};
  const km_observer observer =
      isnan(thresholds.timed) ? (km_observer){0} : observer_of(engine, source, place);
  own->passage = km_passage_start(&observer, thresholds.timed, passage_uniform(engine, trial));
  own->decisive_angle = acos(thresholds.decisive);
  own->decisive_gap = M_PI / 2;
  own->least_overlap = thresholds.least;
}

static void start_run(km_engine *engine, const km_trial_source *source, km_trial_id trial,
                      size_t place, int64_t earlier_evaluations) {
  take_lane(engine, source, trial, place, earlier_evaluations);
  km_batch_load(&engine->batch, place);
  if (engine->plan.temperature > 0) engine->lanes[place].stepper.noise = noise_of(engine, trial);
}

/* Returns how many lanes to evaluate. Once no new trials come, the rest move to the first lanes. */
static size_t fill_any_lanes(km_engine *engine, const km_trial_source *source) {
  const km_kernel *kernel = engine->batch.kernel;
  km_trial_id trial;
  for (size_t place = 0; place < kernel->lanes; place++)
    if (!engine->lanes[place].busy && draw(engine, source, &trial))
      start_run(engine, source, trial, place, 0);

  const size_t needed = km_round_up(engine->busy_count, kernel->lanes_per_vector);
  for (size_t from = needed, to = 0; from < kernel->lanes; from++) {
    if (!engine->lanes[from].busy) continue;
    while (engine->lanes[to].busy) to++;
    km_batch_move(&engine->batch, from, to);
    const lane idle = engine->lanes[to]; /* Swapped, so that each keeps a trajectory of its own. */
    engine->lanes[to] = engine->lanes[from];
    engine->lanes[from] = idle;
    engine->updates[to] = engine->updates[from];
    engine->updates[from] = (km_update){0};
  }
  return needed;
}

/* Starts trials in their own lanes, and returns how many lanes to evaluate: all or none. BLAS's
 * rounding may depend on the lane and on the product's shape, so both are kept fixed. */
static size_t fill_own_lanes(km_engine *engine, const km_trial_source *source) {
  const size_t lanes = engine->batch.kernel->lanes;
  if (engine->busy_count == lanes) return lanes;
  while (engine->waiting_count < MOST_WAITING &&
         draw(engine, source, &engine->waiting[engine->waiting_count]))
    engine->waiting_count++;
  size_t kept = 0;
  for (size_t k = 0; k < engine->waiting_count; k++) {
    const km_trial_id trial = engine->waiting[k];
    if (engine->lanes[trial.lane_key % lanes].busy)
      engine->waiting[kept++] = trial;
    else
      start_run(engine, source, trial, trial.lane_key % lanes, 0);
  }
  engine->waiting_count = kept;
  return engine->busy_count ? lanes : 0;
}

static int64_t evaluations_of(const lane *own) {
  return own->earlier_evaluations + own->stepper.evaluations;
}

static void restart_run(km_engine *engine, const km_trial_source *source, size_t place) {
  lane *own = &engine->lanes[place];
  engine->updates[place] = (km_update){0};
  engine->busy_count--;
  own->trial.has_restarted = true;
  start_run(engine, source, own->trial, place, evaluations_of(own));
  own->stepper.is_second_attempt = true;
}

/* Reports the run whose final phases are in `batch.phases`. Returns whether the trial reruns. */
static bool end_run(km_engine *engine, const km_trial_source *source, size_t place, double energy) {
  lane *own = &engine->lanes[place];
  const km_observer observer = observer_of(engine, source, place);
  const double final = km_observe_end(&observer, &own->observations);
  const km_trial_end end = {.phases = engine->batch.phases,
                            .evaluations = evaluations_of(own),
                            .energy = energy,
                            .halfway = own->observations.halfway,
                            .final = final,
                            .trajectory = own->observations.trajectory,
                            .time = own->passage.time / (2 * M_PI),
                            .has_lane = engine->plan.rate > 0,
                            .lane = place};
  own->busy = false;
  engine->busy_count--;
  return source->finish && source->finish(source->context, &own->trial, &end);
}

static double energy_of(const km_packed_harmonics *harmonics, const km_reading *reading) {
  const km_coupling_shape *shape = &harmonics->of->shape;
  return (harmonics->spectrum.trace / (double)shape->n - reading->alignment) / (2 * shape->order);
}

static bool has_strayed(km_engine *engine, const km_trial_source *source, size_t place) {
  if (engine->lanes[place].least_overlap == 0) return false;
  const km_observer observer = observer_of(engine, source, place);
  double rho = km_observed_rho_at(&observer, (km_mix){.a = 1});
  km_batch_broadcast(&engine->batch, &rho, 1);
  return rho < engine->lanes[place].least_overlap;
}

/* Returns whether the run can no longer cross the decisive threshold. Call it after each step but
 * the last. A step changes acos(rho) by at most its RMS move, so rho is seldom needed. */
static bool is_decided(km_engine *engine, const km_trial_source *source, size_t place) {
  lane *own = &engine->lanes[place];
  const km_reading *reading = &engine->readings[place];
  const double bound = km_stepper_move_bound(&own->stepper, &engine->plan, reading);
  own->decisive_gap += reading->move;
  if (isnan(own->decisive_angle) || !(bound < own->decisive_gap)) return false;
  const km_observer observer = observer_of(engine, source, place);
  const double angle = acos(km_observed_rho_at(&observer, (km_mix){.a = 1}));
  own->decisive_gap = fabs(angle - own->decisive_angle);
  km_batch_broadcast(&engine->batch, &own->decisive_gap, 1);
  return bound < own->decisive_gap;
}

static km_status advance_lane(km_engine *engine, const km_trial_source *source, size_t place,
                              km_error *err) {
  lane *own = &engine->lanes[place];
  const km_integrator_plan *plan = &engine->plan;
  const km_reading *reading = &engine->readings[place];
  const km_progress progress =
      km_stepper_advance(&own->stepper, plan, reading, &engine->updates[place]);
  if (progress == KM_FAILED)
    return km_fail(err, KM_ERR_NUMERIC,
                   "the integration broke down; try dynamics.precision: double or a shorter step");
  if (progress == KM_MUST_RESTART) {
    restart_run(engine, source, place);
    return KM_OK;
  }
  if (km_observation_is_due(&own->observations, engine->options.samples, &own->stepper, plan)) {
    const km_observer observer = observer_of(engine, source, place);
    km_observe_step(&observer, &own->stepper, plan, &own->observations);
  }
  if (own->stepper.completed_step > 0 && km_passage_is_near(&own->passage, reading->move)) {
    const km_observer observer = observer_of(engine, source, place);
    km_passage_locate(&observer, &own->stepper, plan->temperature, reading->move, &own->passage);
  }
  if (progress == KM_RUNNING && own->stepper.completed_step == 0) return KM_OK;
  if (progress == KM_RUNNING && !is_decided(engine, source, place) &&
      !has_strayed(engine, source, place)) {
    km_batch_wrap(&engine->batch, place, reading->move);
    return KM_OK;
  }
  engine->max_field = fmax(engine->max_field, own->stepper.max_field);
  engine->updates[place] = (km_update){0};
  km_batch_read(&engine->batch, place, (km_mix){.a = 1});
  if (end_run(engine, source, place, energy_of(engine->harmonics, reading)))
    start_run(engine, source, own->trial, place, evaluations_of(own));
  return KM_OK;
}

static km_status tick(const km_trial_source *source, km_error *err) {
  return source->tick ? source->tick(source->context, err) : KM_OK;
}

/* With no force, every trial ends where it starts, and has no energy. */
static km_status pass_through(km_engine *engine, const km_trial_source *source, km_error *err) {
  km_status status = KM_OK;
  km_trial_id *trial = &engine->lanes[0].trial;
  while (status == KM_OK && draw(engine, source, trial)) {
    do {
      take_lane(engine, source, *trial, 0, 0);
      km_batch_round(&engine->batch);
    } while (end_run(engine, source, 0, 0));
    status = tick(source, err);
  }
  return status;
}

km_status km_engine_run(km_engine *engine, const km_trial_source *source, km_error *err) {
  const km_kernel *kernel = engine->batch.kernel;
  const km_kernel_data *data = &engine->batch.data;
  for (size_t k = 0; k < kernel->lanes; k++)
    engine->lanes[k] =
        (lane){.observations.trajectory = engine->trajectories + k * (engine->options.samples + 1)};
  memset(engine->updates, 0, sizeof engine->updates);
  engine->waiting_count = engine->busy_count = 0;
  engine->drained = false;
  if (engine->plan.rate == 0) return pass_through(engine, source, err);

  km_status status = KM_OK;
  while (status == KM_OK) {
    const size_t lanes =
        data->blas ? fill_own_lanes(engine, source) : fill_any_lanes(engine, source);
    if (lanes == 0) break;
    if (engine->plan.temperature > 0) kernel->draw_noise(data, lanes, engine->updates);
    kernel->evaluate(data, lanes, engine->updates, engine->readings);
    for (size_t place = 0; place < lanes && status == KM_OK; place++)
      if (engine->lanes[place].busy) status = advance_lane(engine, source, place, err);
    if (status == KM_OK) status = tick(source, err);
  }
  if (status != KM_OK) km_batch_clear(&engine->batch);
  return status;
}

const km_batch *km_engine_batch(const km_engine *engine) { return &engine->batch; }

km_status km_engine_create_settling(const km_engine *engine, double duration, km_engine **out,
                                    km_error *err) {
  km_dynamics_settings settings = engine->batch.data.settings;
  settings.integrator = KM_ADAPTIVE;
  settings.temperature = 0;
  settings.precision = KM_SINGLE; /* The rounding of integers is a force that never dies down. */
  settings.tolerance = fmin(settings.tolerance, 1e-3);
  km_engine_options options = engine->options;
  options.samples = 0;
  options.duration = duration;
  return km_engine_create(engine->harmonics, &settings, options, out, err);
}

int64_t km_engine_safer_steps(const km_engine *engine) {
  const km_kernel_data *data = &engine->batch.data;
  return km_safer_steps_per_cycle(&data->settings, &data->harmonics.spectrum, engine->max_field);
}

double km_engine_size(const km_packed_harmonics *harmonics) {
  return sizeof(km_engine) + km_batch_size(harmonics);
}
