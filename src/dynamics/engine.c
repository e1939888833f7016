#include "dynamics/engine.h"

#include "base/memory.h"
#include "base/random.h"
#include "dynamics/stepper.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_WAITING = 8 * KM_MOST_LANES };

typedef struct {
  bool busy;
  km_trial_id trial;
  km_stepper stepper;
  int64_t earlier_evaluations; /* Of the trial's earlier runs. */
  double halfway;              /* NaN until it has been observed. */
  size_t observed;             /* Points of the trajectory. */
  double travel;               /* The sum of its steps' RMS moves, since it was last wrapped. */
  bool is_wrapped;
} lane;

struct km_engine {
  const km_kernel *kernel, *exact_kernel;
  km_batch batch;
  km_integrator_plan plan;
  km_dynamics_settings settings;
  double top_field; /* Of all finished runs. */
  double *phases, *frequencies;
  double *trajectories; /* One for each lane. */
  float *turns;         /* In single precision, n for each lane: what wrapping has taken off. */
  size_t samples;
  uint64_t seed;
  lane lanes[KM_MOST_LANES];
  km_update updates[KM_MOST_LANES];
  km_reading readings[KM_MOST_LANES];
  km_trial_id waiting[MOST_WAITING]; /* Under BLAS: trials whose own lane is busy. */
  size_t waiting_count, busy_count;
  bool drained;
};

km_status km_engine_create(const km_packed *coupling, const km_dynamics_settings *settings,
                           km_engine_options options, km_engine **out, km_error *err) {
  *out = NULL;
  const km_coupling_shape *shape = &coupling->shape;
  const int kernel = km_kernel_resolve(options.kernel, shape);
  km_status status = km_kernel_check(kernel, err);
  if (status != KM_OK) return status;
  km_engine *engine = km_allocate(1, sizeof *engine, err);
  if (!engine) return KM_ERR_MEMORY;
  const bool single = coupling->number_size == sizeof(float);
  engine->kernel = km_kernel_for(shape, kernel, single ? KM_SINGLE : KM_DOUBLE);
  engine->exact_kernel = km_kernel_get(kernel, KM_DOUBLE);
  engine->batch = (km_batch){.coupling = *coupling,
                             .extra = {settings->second_harmonic, settings->injection,
                                       (unsigned)settings->injection_harmonic},
                             .blas = kernel == KM_KERNEL_BLAS,
                             .memory = km_allocate(1, engine->kernel->memory_size(shape), err),
                             .exchange = options.exchange};
  engine->settings = *settings;
  engine->seed = options.seed;
  engine->samples = options.samples;
  engine->trajectories =
      km_allocate(engine->kernel->lanes, km_times(options.samples + 1, sizeof(double)), err);
  engine->phases = km_allocate(shape->n, sizeof *engine->phases, err);
  engine->frequencies = km_allocate(shape->n, sizeof *engine->frequencies, err);
  engine->turns =
      km_allocate(single ? engine->kernel->lanes : 0, km_times(shape->n, sizeof(float)), err);
  if (!engine->batch.memory || !engine->phases || !engine->frequencies || !engine->trajectories ||
      !engine->turns)
    status = KM_ERR_MEMORY;
  if (status == KM_OK && engine->kernel->open) status = engine->kernel->open(&engine->batch, err);
  if (status != KM_OK) {
    km_engine_destroy(engine);
    return status;
  }
  if (settings->frequency_spread > 0) {
    const km_random_key key = {.purpose = KM_RANDOM_FREQUENCY, .seed = options.seed, .n = shape->n};
    km_random_normal(&key, shape->n, engine->frequencies);
    for (size_t i = 0; i < shape->n; i++) engine->frequencies[i] *= settings->frequency_spread;
  }
  engine->kernel->prepare(&engine->batch, engine->frequencies);
  km_integrator_plan_init(settings, shape, shape->error_gain * (single ? FLT_EPSILON : DBL_EPSILON),
                          &engine->plan);
  *out = engine;
  return KM_OK;
}

void km_engine_destroy(km_engine *engine) {
  if (!engine) return;
  if (engine->kernel->close) engine->kernel->close(&engine->batch);
  free(engine->batch.memory);
  free(engine->phases);
  free(engine->frequencies);
  free(engine->trajectories);
  free(engine->turns);
  free(engine);
}

static bool draw(km_engine *engine, const km_trial_source *source, km_trial_id *trial) {
  if (!engine->drained) engine->drained = !source->next(source->context, trial);
  return !engine->drained;
}

static double *trajectory_of(const km_engine *engine, size_t place) {
  return engine->trajectories + place * (engine->samples + 1);
}

static float *turns_of(const km_engine *engine, size_t place) {
  return engine->turns + place * engine->batch.coupling.shape.n;
}

/* Leaves the lane's y + mix in `engine->phases`, with all the turns that they have made. */
static void read_phases(km_engine *engine, size_t place, km_mix mix) {
  engine->kernel->unload(&engine->batch, place, mix, engine->phases);
  if (!engine->lanes[place].is_wrapped) return;
  const float *turns = turns_of(engine, place);
  for (size_t i = 0; i < engine->batch.coupling.shape.n; i++)
    engine->phases[i] += 2 * M_PI * turns[i];
}

/* In single precision a phase far from zero cannot take a small step, so whole turns are set aside.
 * A trial that only falls into a pattern never travels so far. */
static void wrap_phases(km_engine *engine, size_t place, double move) {
  lane *own = &engine->lanes[place];
  own->travel += move;
  if (own->travel < 4 * M_PI || engine->batch.coupling.number_size != sizeof(float)) return;
  float *turns = turns_of(engine, place);
  engine->kernel->unload(&engine->batch, place, (km_mix){0}, engine->phases);
  for (size_t i = 0; i < engine->batch.coupling.shape.n; i++) {
    const double whole = rint(engine->phases[i] / (2 * M_PI));
    engine->phases[i] -= 2 * M_PI * whole;
    turns[i] = (float)(own->is_wrapped ? turns[i] + whole : whole);
  }
  engine->kernel->load(&engine->batch, place, engine->phases);
  own->travel = 0;
  own->is_wrapped = true;
}

static km_noise noise_of(const km_engine *engine, km_trial_id trial) {
  const km_random_key key = {KM_RANDOM_HEAT, engine->seed, engine->batch.coupling.shape.n,
                             trial.target,   trial.trial,  0};
  km_noise noise = {0};
  double draws[KM_COUNT(noise.key)];
  km_random_uniform(&key, 0, KM_COUNT(draws), draws);
  for (size_t j = 0; j < KM_COUNT(draws); j++) noise.key[j] = (uint32_t)(draws[j] * 0x1p32);
  return noise;
}

static void start_run(km_engine *engine, const km_trial_source *source, km_trial_id trial,
                      size_t place, int64_t earlier_evaluations) {
  source->start(source->context, trial, engine->phases);
  engine->kernel->load(&engine->batch, place, engine->phases);
  engine->lanes[place] = (lane){
      .busy = true, .trial = trial, .earlier_evaluations = earlier_evaluations, .halfway = NAN};
  if (engine->plan.temperature > 0) engine->lanes[place].stepper.noise = noise_of(engine, trial);
  engine->busy_count++;
}

/* Returns how many lanes to evaluate. Once no new trials come, the rest move to the first lanes. */
static size_t fill_any_lanes(km_engine *engine, const km_trial_source *source) {
  const km_kernel *kernel = engine->kernel;
  km_trial_id trial;
  for (size_t place = 0; place < kernel->lanes; place++)
    if (!engine->lanes[place].busy && draw(engine, source, &trial))
      start_run(engine, source, trial, place, 0);

  const size_t needed = km_round_up(engine->busy_count, kernel->lanes_per_vector);
  for (size_t from = needed, to = 0; from < kernel->lanes; from++) {
    if (!engine->lanes[from].busy) continue;
    while (engine->lanes[to].busy) to++;
    kernel->move(&engine->batch, from, to);
    memcpy(trajectory_of(engine, to), trajectory_of(engine, from),
           engine->lanes[from].observed * sizeof(double));
    if (engine->lanes[from].is_wrapped)
      memcpy(turns_of(engine, to), turns_of(engine, from),
             engine->batch.coupling.shape.n * sizeof(float));
    engine->lanes[to] = engine->lanes[from];
    engine->updates[to] = engine->updates[from];
    engine->lanes[from].busy = false;
    engine->updates[from] = (km_update){0};
  }
  return needed;
}

/* BLAS may round a lane by its place and by the product's shape, so both are kept fixed. */
static size_t fill_own_lanes(km_engine *engine, const km_trial_source *source) {
  const size_t lanes = engine->kernel->lanes;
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

static double observe_mix(km_engine *engine, const km_trial_source *source, size_t place,
                          km_mix mix) {
  read_phases(engine, place, mix);
  return source->observe(source->context, engine->lanes[place].trial, engine->phases);
}

/* Noisy phases have no smooth path within a step, so there the observations are interpolated. */
static double observe_at(km_engine *engine, const km_trial_source *source, size_t place,
                         double time) {
  const km_stepper *stepper = &engine->lanes[place].stepper;
  if (engine->plan.temperature == 0)
    return observe_mix(engine, source, place, km_stepper_interpolate(stepper, time));
  const double early = (stepper->time - time) / stepper->ended_step;
  const double before = observe_mix(engine, source, place, (km_mix){0});
  return early * before + (1 - early) * observe_mix(engine, source, place, (km_mix){.a = 1});
}

/* Interpolated noisy phases would scatter too little, so the nearer end of the step stands in. */
static void record_at(km_engine *engine, const km_trial_source *source, size_t place, double time) {
  const lane *own = &engine->lanes[place];
  const km_stepper *stepper = &own->stepper;
  const km_mix mix = engine->plan.temperature > 0
                         ? (km_mix){.a = 2 * (stepper->time - time) < stepper->ended_step}
                         : km_stepper_interpolate(stepper, time);
  read_phases(engine, place, mix);
  source->record(source->context, own->trial, own->observed, engine->phases);
}

/* Takes the observations that fall into the step that has just ended, but for the last. */
static void observe_step(km_engine *engine, const km_trial_source *source, size_t place) {
  lane *own = &engine->lanes[place];
  const double duration = engine->plan.duration;
  if (isnan(own->halfway) && duration / 2 <= own->stepper.time)
    own->halfway = observe_at(engine, source, place, duration / 2);
  for (; own->observed < engine->samples; own->observed++) {
    const double time = duration * ((double)own->observed / (double)engine->samples);
    if (time > own->stepper.time) break;
    trajectory_of(engine, place)[own->observed] = observe_at(engine, source, place, time);
    if (source->record) record_at(engine, source, place, time);
  }
}

/* Observes a run's final phases, which are in `engine->phases`, and asks if another run follows. */
static bool runs_again(const km_engine *engine, const km_trial_source *source, km_trial_id *trial,
                       double *final) {
  *final = source->observe ? source->observe(source->context, *trial, engine->phases) : NAN;
  return source->repeat && source->repeat(source->context, trial, *final);
}

static int64_t evaluations_of(const lane *own) {
  return own->earlier_evaluations + own->stepper.evaluations;
}

/* The final phases are in `engine->phases`. A trial that came to rest early stays there, so they
 * also stand for all times that it has not reached. */
static km_status finish_trial(km_engine *engine, const km_trial_source *source, size_t place,
                              double final, double energy, km_error *err) {
  const lane *own = &engine->lanes[place];
  double *trajectory = trajectory_of(engine, place);
  for (size_t k = own->observed; k <= engine->samples; k++) {
    trajectory[k] = final;
    if (source->record) source->record(source->context, own->trial, k, engine->phases);
  }
  const km_trial_end end = {.phases = engine->phases,
                            .evaluations = evaluations_of(own),
                            .energy = energy,
                            .halfway = isnan(own->halfway) ? final : own->halfway,
                            .final = final,
                            .trajectory = trajectory};
  return source->finish(source->context, own->trial, &end, err);
}

static double energy_of(const km_coupling_shape *shape, const km_reading *reading) {
  return (shape->trace / (double)shape->n - reading->alignment) / (2 * shape->order);
}

static km_status advance_lane(km_engine *engine, const km_trial_source *source, size_t place,
                              km_error *err) {
  lane *own = &engine->lanes[place];
  const km_reading *reading = &engine->readings[place];
  km_update *update = &engine->updates[place];
  const km_progress progress = km_stepper_advance(&own->stepper, &engine->plan, reading, update);
  if (progress == KM_FAILED)
    return km_fail(err, KM_ERR_NUMERIC,
                   "the integration broke down; try dynamics.precision: double or a shorter step");
  if (source->observe && own->stepper.ended_step > 0) observe_step(engine, source, place);
  if (progress == KM_RUNNING) {
    if (own->stepper.ended_step > 0) wrap_phases(engine, place, reading->move);
    return KM_OK;
  }
  engine->top_field = fmax(engine->top_field, own->stepper.top_field);
  read_phases(engine, place, (km_mix){.a = 1});
  *update = (km_update){0};
  own->busy = false;
  engine->busy_count--;
  double final;
  if (!runs_again(engine, source, &own->trial, &final))
    return finish_trial(engine, source, place, final,
                        energy_of(&engine->batch.coupling.shape, reading), err);
  start_run(engine, source, own->trial, place, evaluations_of(own));
  return KM_OK;
}

/* With no force, every trial ends where it starts, and has no energy. */
static km_status pass_through(km_engine *engine, const km_trial_source *source, km_error *err) {
  const bool single = engine->batch.coupling.number_size == sizeof(float);
  km_status status = KM_OK;
  for (km_trial_id trial; status == KM_OK && draw(engine, source, &trial);) {
    double final;
    do {
      source->start(source->context, trial, engine->phases);
      for (size_t i = 0; single && i < engine->batch.coupling.shape.n; i++)
        engine->phases[i] = (float)engine->phases[i];
    } while (runs_again(engine, source, &trial, &final));
    engine->lanes[0] = (lane){.trial = trial, .halfway = NAN};
    status = finish_trial(engine, source, 0, final, 0, err);
    if (status == KM_OK && source->tick) status = source->tick(source->context, err);
  }
  return status;
}

/* A new trial multiplies its lane's old values by zero, which would keep a NaN. */
static void clear_lanes(km_engine *engine) {
  memset(engine->batch.memory, 0, engine->kernel->memory_size(&engine->batch.coupling.shape));
  engine->kernel->prepare(&engine->batch, engine->frequencies);
}

km_status km_engine_run(km_engine *engine, const km_trial_source *source, km_error *err) {
  memset(engine->lanes, 0, sizeof engine->lanes);
  memset(engine->updates, 0, sizeof engine->updates);
  engine->waiting_count = engine->busy_count = 0;
  engine->drained = false;
  if (engine->plan.rate == 0) return pass_through(engine, source, err);

  km_status status = KM_OK;
  while (status == KM_OK) {
    const size_t lanes =
        engine->batch.blas ? fill_own_lanes(engine, source) : fill_any_lanes(engine, source);
    if (lanes == 0) break;
    if (engine->plan.temperature > 0)
      engine->kernel->draw_noise(&engine->batch, lanes, engine->updates);
    engine->kernel->evaluate(&engine->batch, lanes, engine->updates, engine->readings);
    for (size_t place = 0; place < lanes && status == KM_OK; place++)
      if (engine->lanes[place].busy) status = advance_lane(engine, source, place, err);
    if (status == KM_OK && source->tick) status = source->tick(source->context, err);
  }
  if (status != KM_OK) clear_lanes(engine);
  return status;
}

int64_t km_engine_safer_steps(const km_engine *engine) {
  return km_safer_steps_per_cycle(&engine->settings, &engine->batch.coupling.shape,
                                  engine->top_field);
}

double km_engine_overlap(const km_engine *engine, const double *a, const double *b) {
  return km_kernel_overlap(engine->exact_kernel, a, b, engine->batch.coupling.shape.n);
}

double km_engine_size(const km_coupling_shape *shape) {
  const km_kernel *widest = km_kernel_for(shape, KM_KERNEL_GENERIC, KM_DOUBLE);
  const double plans = shape->form == KM_SURROGATE ? km_bulk_transform_bytes(shape->n) : 0;
  const size_t turns = (shape->form == KM_SURROGATE ? 1 : KM_MOST_LANES) * sizeof(float);
  return (double)(sizeof(km_engine) + shape->n * (2 * sizeof(double) + turns)) + plans +
         (double)widest->memory_size(shape);
}

double km_evaluation_flops(const km_coupling_shape *shape) {
  const double n = (double)shape->n, width = (double)shape->width;
  /* Products of as many flops would take as long as the transforms and the passes over memory. */
  if (shape->form == KM_SURROGATE) return 60 * n * log2(n);
  double elements = (shape->form == KM_DENSE ? 1 : 2) * n * width;
  if (shape->trapezoid) elements -= width * (width - 1);
  if (shape->has_middle) elements += width * width;
  return (shape->real ? 4 : 6) * elements;
}
