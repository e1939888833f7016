#include "dynamics/engine.h"

#include "base/memory.h"
#include "base/random.h"
#include "dynamics/stepper.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WAITING_ROOM = 8 * KM_MOST_LANES };

typedef struct {
  bool busy;
  km_ticket ticket;
  km_stepper stepper;
} lane;

struct km_engine {
  const km_kernel *kernel, *exact_kernel;
  km_batch batch;
  km_course course;
  double *phases, *frequencies;
  lane lanes[KM_MOST_LANES];
  km_update updates[KM_MOST_LANES];
  km_reading readings[KM_MOST_LANES];
  km_ticket waiting[WAITING_ROOM]; /* Under BLAS: trials whose own lane is busy. */
  size_t waiting_count, busy_count;
  bool drained;
};

size_t km_number_size(const km_dynamics_settings *settings, const km_outline *outline) {
  const bool single = km_working_precision(settings) == KM_SINGLE && outline->error_gain < 300;
  return single ? sizeof(float) : sizeof(double);
}

km_status km_engine_create(const km_packed *coupling, const km_dynamics_settings *settings,
                           int kernel, uint64_t seed, km_engine **out, km_error *err) {
  *out = NULL;
  const km_outline *outline = &coupling->outline;
  kernel = km_kernel_resolve(kernel, outline);
  const km_status status = km_kernel_check(kernel, err);
  if (status != KM_OK) return status;
  km_engine *engine = km_allocate(1, sizeof *engine, err);
  if (!engine) return KM_ERR_MEMORY;
  const bool single = coupling->number_size == sizeof(float);
  engine->kernel = km_kernel_get(kernel, single ? KM_SINGLE : KM_DOUBLE);
  engine->exact_kernel = km_kernel_get(kernel, KM_DOUBLE);
  engine->batch = (km_batch){*coupling, settings->second_harmonic, kernel == KM_KERNEL_BLAS,
                             km_allocate(1, engine->kernel->memory_size(outline), err)};
  engine->phases = km_allocate(outline->n, sizeof *engine->phases, err);
  engine->frequencies = km_allocate(outline->n, sizeof *engine->frequencies, err);
  if (!engine->batch.memory || !engine->phases || !engine->frequencies) {
    km_engine_destroy(engine);
    return KM_ERR_MEMORY;
  }
  if (settings->frequency_spread > 0) {
    const km_random_key key = {.purpose = KM_RANDOM_FREQUENCY, .seed = seed, .n = outline->n};
    km_random_normal(&key, outline->n, engine->frequencies);
    for (size_t i = 0; i < outline->n; i++) engine->frequencies[i] *= settings->frequency_spread;
  }
  engine->kernel->prepare(&engine->batch, engine->frequencies);
  km_course_plan(settings, outline, outline->error_gain * (single ? FLT_EPSILON : DBL_EPSILON),
                 &engine->course);
  *out = engine;
  return KM_OK;
}

void km_engine_destroy(km_engine *engine) {
  if (!engine) return;
  free(engine->batch.memory);
  free(engine->phases);
  free(engine->frequencies);
  free(engine);
}

static bool draw(km_engine *engine, const km_feed *feed, km_ticket *ticket) {
  if (!engine->drained) engine->drained = !feed->next(feed->context, ticket);
  return !engine->drained;
}

static void seat(km_engine *engine, const km_feed *feed, km_ticket ticket, size_t place) {
  feed->start(feed->context, ticket, engine->phases);
  engine->kernel->load(&engine->batch, place, engine->phases);
  engine->lanes[place] = (lane){.busy = true, .ticket = ticket};
  engine->busy_count++;
}

/* Returns how many lanes to evaluate. As the stream runs dry, trials move up to the front. */
static size_t fill_any_lanes(km_engine *engine, const km_feed *feed) {
  const km_kernel *kernel = engine->kernel;
  km_ticket ticket;
  for (size_t place = 0; place < kernel->lanes; place++)
    if (!engine->lanes[place].busy && draw(engine, feed, &ticket))
      seat(engine, feed, ticket, place);

  const size_t needed = km_round_up(engine->busy_count, kernel->lanes_per_vector);
  for (size_t from = needed, to = 0; from < kernel->lanes; from++) {
    if (!engine->lanes[from].busy) continue;
    while (engine->lanes[to].busy) to++;
    kernel->move(&engine->batch, from, to);
    engine->lanes[to] = engine->lanes[from];
    engine->updates[to] = engine->updates[from];
    engine->lanes[from].busy = false;
    engine->updates[from] = (km_update){0};
  }
  return needed;
}

/* BLAS may round a lane by its place and by the product's shape, so both are kept fixed. */
static size_t fill_own_lanes(km_engine *engine, const km_feed *feed) {
  const size_t lanes = engine->kernel->lanes;
  if (engine->busy_count == lanes) return lanes;
  while (engine->waiting_count < WAITING_ROOM &&
         draw(engine, feed, &engine->waiting[engine->waiting_count]))
    engine->waiting_count++;
  size_t kept = 0;
  for (size_t k = 0; k < engine->waiting_count; k++) {
    const km_ticket ticket = engine->waiting[k];
    if (engine->lanes[ticket.seat % lanes].busy)
      engine->waiting[kept++] = ticket;
    else
      seat(engine, feed, ticket, ticket.seat % lanes);
  }
  engine->waiting_count = kept;
  return engine->busy_count ? lanes : 0;
}

static km_status advance_lane(km_engine *engine, const km_feed *feed, size_t place, km_error *err) {
  lane *own = &engine->lanes[place];
  km_update *update = &engine->updates[place];
  const km_progress progress =
      km_stepper_advance(&own->stepper, &engine->course, &engine->readings[place], update);
  if (progress == KM_GOING) return KM_OK;
  if (progress == KM_BROKE_DOWN)
    return km_fail(err, KM_ERR_NUMERIC,
                   "the integration broke down; try dynamics.precision: double or a shorter step");
  engine->kernel->unload(&engine->batch, place, update->a, engine->phases);
  *update = (km_update){0};
  own->busy = false;
  engine->busy_count--;
  return feed->finish(feed->context, own->ticket, engine->phases, own->stepper.evaluations, err);
}

/* With no time or no force, every trial ends where it starts. */
static km_status pass_through(km_engine *engine, const km_feed *feed, km_error *err) {
  const bool single = engine->kernel != engine->exact_kernel;
  km_status status = KM_OK;
  for (km_ticket ticket; status == KM_OK && draw(engine, feed, &ticket);) {
    feed->start(feed->context, ticket, engine->phases);
    for (size_t i = 0; single && i < engine->batch.coupling.outline.n; i++)
      engine->phases[i] = (float)engine->phases[i];
    status = feed->finish(feed->context, ticket, engine->phases, 0, err);
    if (status == KM_OK && feed->tick) status = feed->tick(feed->context, err);
  }
  return status;
}

/* A new trial weights what its lane held by zero, which does not get rid of a NaN. */
static void scrub_lanes(km_engine *engine) {
  memset(engine->batch.memory, 0, engine->kernel->memory_size(&engine->batch.coupling.outline));
  engine->kernel->prepare(&engine->batch, engine->frequencies);
}

km_status km_engine_run(km_engine *engine, const km_feed *feed, km_error *err) {
  memset(engine->lanes, 0, sizeof engine->lanes);
  memset(engine->updates, 0, sizeof engine->updates);
  engine->waiting_count = engine->busy_count = 0;
  engine->drained = false;
  if (engine->course.duration == 0 || engine->course.rate == 0)
    return pass_through(engine, feed, err);

  km_status status = KM_OK;
  while (status == KM_OK) {
    const size_t lanes =
        engine->batch.blas ? fill_own_lanes(engine, feed) : fill_any_lanes(engine, feed);
    if (lanes == 0) break;
    engine->kernel->evaluate(&engine->batch, lanes, engine->updates, engine->readings);
    for (size_t place = 0; place < lanes && status == KM_OK; place++)
      if (engine->lanes[place].busy) status = advance_lane(engine, feed, place, err);
    if (status == KM_OK && feed->tick) status = feed->tick(feed->context, err);
  }
  if (status != KM_OK) scrub_lanes(engine);
  return status;
}

double km_engine_overlap(const km_engine *engine, const double *a, const double *b) {
  return km_kernel_overlap(engine->exact_kernel, a, b, engine->batch.coupling.outline.n);
}

double km_engine_size(const km_outline *outline) {
  const km_kernel *widest = km_kernel_get(KM_KERNEL_GENERIC, KM_SINGLE);
  return (double)(sizeof(km_engine) + 2 * outline->n * sizeof(double)) +
         (double)widest->memory_size(outline);
}

double km_evaluation_flops(const km_outline *outline) {
  const double n = (double)outline->n, width = (double)outline->width;
  double elements = (outline->form == KM_DENSE ? 1 : 2) * n * width;
  if (outline->trapezoid) elements -= width * (width - 1);
  if (outline->has_middle) elements += width * width;
  return (outline->real ? 4 : 6) * elements;
}
