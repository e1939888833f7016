#include "measure/settling.h"

#include "base/random.h"

#include <math.h>

/* A state is integrated for ten times the trial's length, and at least 500 cycles of a J of norm 1.
 * A perturbation that grows at 0.002 of the norm or faster exceeds the limit in that time. */
static const double length_factor = 10, least_duration = 1000 * M_PI;

/* Distances are RMS angles, acos(rho). The disturbance is a quarter of the limit. */
static const double farthest_move = 0.05, disturbance_share = 0.25;

typedef struct {
  const km_batch *batch;
  km_slow_state *states;
  size_t count, started;
  km_status (*tick)(void *context, km_error *err);
  void *context;
} queue;

/* Returns the angle that a state may move. It shrinks near the target, to catch a slow creep. */
static double limit_of(const km_slow_state *state) {
  return fmax(fmin(farthest_move, acos(state->rho) / 4), 1e-3);
}

static bool next(void *context, km_trial_id *trial) {
  queue *q = context;
  if (q->started == q->count) return false;
  *trial = (km_trial_id){.index = q->started, .lane_key = q->states[q->started].lane_key};
  q->started++;
  return true;
}

static void start(void *context, km_trial_id trial, double *phases) {
  const queue *q = context;
  const km_slow_state *state = &q->states[trial.index];
  const size_t n = q->batch->n;
  const double deviation = disturbance_share * limit_of(state);
  km_random_normal(&(km_random_key){KM_RANDOM_KRYLOV, .n = n, .trial = 1}, n, phases);
  for (size_t i = 0; i < n; i++)
    phases[i] = remainder(state->phases[i], 2 * M_PI) + deviation * phases[i];
}

static const double *target(void *context, km_trial_id trial) {
  return ((queue *)context)->states[trial.index].phases;
}

static km_thresholds thresholds(void *context, km_trial_id trial) {
  return (km_thresholds){NAN, NAN, cos(limit_of(&((queue *)context)->states[trial.index]))};
}

static bool finish(void *context, km_trial_id *trial, const km_trial_end *end) {
  const queue *q = context;
  km_slow_state *state = &q->states[trial->index];
  double stays = end->final >= cos(limit_of(state));
  km_batch_broadcast(q->batch, &stays, 1);
  state->stays = stays != 0;
  return false;
}

static km_status pass_tick(void *context, km_error *err) {
  const queue *q = context;
  return q->tick(q->context, err);
}

static km_status open_engine(km_settler *settler, km_error *err) {
  const km_batch *batch = km_engine_batch(settler->origin);
  const double norm = batch->data.harmonics.spectrum.norm;
  const double duration = fmax(length_factor * 2 * M_PI * batch->data.settings.cycles,
                               least_duration / (norm > 0 ? norm : 1));
  const km_status status =
      km_engine_create_settling(settler->origin, duration, &settler->engine, err);
  double failures = status != KM_OK;
  km_batch_sum(batch, &failures, 1);
  if (failures == 0) return status;
  km_settler_close(settler);
  return km_fail(err, KM_ERR_MEMORY, "out of memory: no room to run slow states on");
}

km_status km_settler_run(km_settler *settler, km_slow_state *states, size_t count,
                         km_status (*tick)(void *context, km_error *err), void *context,
                         km_error *err) {
  const km_status status = settler->engine ? KM_OK : open_engine(settler, err);
  if (status != KM_OK) return status;
  queue q = {km_engine_batch(settler->engine), states, count, 0, tick, context};
  const km_trial_source source = {
      next, start, target, finish, pass_tick, &q, .thresholds = thresholds};
  return km_engine_run(settler->engine, &source, err);
}

void km_settler_close(km_settler *settler) {
  km_engine_destroy(settler->engine);
  settler->engine = NULL;
}
