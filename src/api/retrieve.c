/* Running a memory from cues. */
#include "api/caller.h"
#include "api/memory.h"
#include "base/allocation.h"
#include "cue/cue.h"
#include "dynamics/engine.h"

typedef struct {
  const double *cues;
  size_t count, n, stream, started;
  km_caller caller;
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
  if (!km_caller_wants_to_stop(&b->caller)) return KM_OK;
  return km_fail(err, KM_STOPPED, "stopped while retrieving");
}

km_status km_memory_trajectory(const km_memory *memory, const double *cues, size_t count,
                               size_t samples, size_t stream, const km_callbacks *callbacks,
                               double *frames, km_error *err) {
  const size_t n = memory->packed.shape.n;
  km_status status = km_check_phases("cue", cues, count, n, err);
  if (status != KM_OK || count == 0) return status;
  if (!frames || km_times(km_plus(samples, 1), count * n * sizeof *frames) == SIZE_MAX)
    return km_fail(err, KM_ERR_INPUT, "there is no array for the states");

  batch b = {cues, count, n, stream, .caller = km_caller_of(callbacks)};
  const km_trial_source source = {
      next, start, .tick = tick, .context = &b, .frames = frames, .frame_trials = count};
  const km_engine_options options = {
      .kernel = memory->kernel, .seed = memory->seed, .samples = samples};
  km_engine *engine;
  status = km_engine_create(&memory->packed, &memory->dynamics, options, &engine, err);
  if (status != KM_OK) return status;
  const int64_t advised = km_engine_safer_steps(engine); /* When the memory was made. */
  status = km_engine_run(engine, &source, err);
  const km_log log = km_caller_log(&b.caller);
  if (km_engine_safer_steps(engine) > advised)
    km_warn_about_fixed_step(&log, km_engine_safer_steps(engine));
  km_engine_destroy(engine);
  return status;
}

km_status km_memory_retrieve(const km_memory *memory, const double *cues, size_t count,
                             double *states, km_error *err) {
  return km_memory_trajectory(memory, cues, count, 0, 0, NULL, states, err);
}

double km_overlap(const double *a, const double *b, size_t n) {
  return km_kernel_overlap(km_kernel_widest(), a, b, n);
}
