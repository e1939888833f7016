/* Runs a memory's dynamics from cues. */
#include "api/memory.h"
#include "base/allocation.h"
#include "cue/cue.h"
#include "measure/analyser.h"

#include <math.h>

typedef struct {
  const double *cues;
  size_t count, n, stream, started;
  km_caller caller;
  /* Only km_memory_measure uses the members below. */
  const double *targets;
  double threshold;
  km_outcome *outcomes, *waiting[KM_MOST_LANES];
  km_analyser *analyser;
  km_status status;
  km_error error;
} batch;

static bool next(void *context, km_trial_id *trial) {
  batch *b = context;
  const size_t cue = b->started++;
  *trial = (km_trial_id){.index = cue, .lane_key = cue, .target = b->stream, .trial = cue};
  return cue < b->count;
}

static void start(void *context, km_trial_id trial, double *phases) {
  const batch *b = context;
  for (size_t i = 0; i < b->n; i++) phases[i] = km_modest_phase(b->cues[trial.index * b->n + i]);
}

static km_status tick(void *context, km_error *err) {
  batch *b = context;
  if (b->status != KM_OK) return km_fail(err, b->status, "%s", b->error.message);
  if (!km_caller_wants_to_stop(&b->caller)) return KM_OK;
  return km_fail(err, KM_STOPPED, "stopped while retrieving");
}

static const double *target(void *context, km_trial_id trial) {
  const batch *b = context;
  return b->targets ? b->targets + trial.index * b->n : NULL;
}

static km_thresholds thresholds_of(void *context, km_trial_id trial) {
  (void)trial;
  return (km_thresholds){.timed = ((const batch *)context)->threshold, .decisive = NAN};
}

static void take_analysis(void *context, size_t ticket, km_analysis found) {
  ((batch *)context)->waiting[ticket]->is_at_rest = found.is_at_rest;
}

static bool finish(void *context, km_trial_id *trial, const km_trial_end *end) {
  batch *b = context;
  if (!b->analyser || b->status != KM_OK) return false;
  size_t ticket;
  b->outcomes[trial->index] = (km_outcome){end->final, .time = end->time};
  b->status = km_analyser_add(b->analyser, end, trial->index, true, &ticket, &b->error);
  if (b->status == KM_OK) b->waiting[ticket] = &b->outcomes[trial->index];
  return false;
}

static km_status run(const km_memory *memory, batch *b, size_t samples, double *frames,
                     km_error *err) {
  km_status status = km_check_phases("cue", b->cues, b->count, b->n, err);
  if (status != KM_OK || b->count == 0) return status;
  if (!frames || km_times(km_plus(samples, 1), b->count * b->n * sizeof *frames) == SIZE_MAX)
    return km_fail(err, KM_ERR_INPUT, "there is no array for the states");

  const km_trial_source source = {next, start,         target, finish,  tick,
                                  b,    thresholds_of, frames, b->count};
  const km_engine_options options = {
      .kernel = memory->kernel, .seed = memory->seed, .samples = samples};
  km_engine *engine;
  status = km_engine_create(&memory->packed, &memory->dynamics, options, &engine, err);
  if (status != KM_OK) return status;
  if (b->outcomes)
    status = km_analyser_create(engine, (km_analyser_options){false, take_analysis, tick, b},
                                &b->analyser, err);
  if (status == KM_OK) status = km_engine_run(engine, &source, err);
  if (status == KM_OK && b->analyser) status = km_analyser_drain(b->analyser, err);
  const km_log log = km_caller_log(&b->caller);
  if (km_engine_safer_steps(engine) > memory->advised_steps)
    km_warn_about_fixed_step(&log, km_engine_safer_steps(engine));
  km_analyser_destroy(b->analyser);
  km_engine_destroy(engine);
  return status;
}

km_status km_memory_trajectory(const km_memory *memory, const double *cues, size_t count,
                               size_t samples, size_t stream, const km_callbacks *callbacks,
                               double *frames, km_error *err) {
  const size_t n = memory->n;
  batch b = {cues, count, n, stream, .caller = km_caller_of(callbacks), .threshold = NAN};
  return run(memory, &b, samples, frames, err);
}

km_status km_memory_measure(const km_memory *memory, const double *cues, const double *targets,
                            size_t count, double threshold, size_t stream,
                            const km_callbacks *callbacks, double *states, km_outcome *outcomes,
                            km_error *err) {
  const size_t n = memory->n;
  if (!(threshold >= 0 && threshold <= 1))
    return km_fail(err, KM_ERR_INPUT, "threshold: expected a number from 0 to 1, got %g",
                   threshold);
  if (count > 0 && !outcomes)
    return km_fail(err, KM_ERR_INPUT, "there is no array for the outcomes");
  const km_status status = km_check_phases("target", targets, count, n, err);
  batch b = {
      cues, count, n, stream, 0, km_caller_of(callbacks), targets, threshold, .outcomes = outcomes};
  return status == KM_OK ? run(memory, &b, 0, states, err) : status;
}

km_status km_memory_retrieve(const km_memory *memory, const double *cues, size_t count,
                             double *states, km_error *err) {
  return km_memory_trajectory(memory, cues, count, 0, 0, NULL, states, err);
}

double km_overlap(const double *a, const double *b, size_t n) {
  return km_kernel_overlap(km_kernel_widest(), a, b, n);
}
