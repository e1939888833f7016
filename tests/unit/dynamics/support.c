#include "support.h"

#include "cue/cue.h"
#include "suite.h"

#include <stdio.h>
#include <string.h>

km_dynamics_settings usual_dynamics(void) {
  return (km_dynamics_settings){.cycles = 10, .steps_per_cycle = 1000, .tolerance = 1e-3};
}

km_dynamics_settings fixed_steps(int integrator, int64_t steps_per_cycle, double cycles) {
  return (km_dynamics_settings){.cycles = cycles,
                                .integrator = integrator,
                                .steps_per_cycle = steps_per_cycle,
                                .precision = KM_DOUBLE};
}

int next_kernel(int kernel) {
  static unsigned named; /* A bit for each kernel that has been reported. */
  while (km_kernel_name((size_t)++kernel)) {
    if (km_kernel_available(kernel)) return kernel;
    if (!(named & 1U << kernel))
      printf("\nNOT TESTED %s kernels: this CPU lacks them\n", km_kernel_name((size_t)kernel));
    named |= 1U << kernel;
  }
  return KM_KERNEL_AUTO;
}

km_packed pack(const km_coupling *coupling, size_t number_size) {
  void *memory = km_test_allocate(km_packed_size(&coupling->shape, number_size), 1);
  const km_packed packed = km_packed_view(&coupling->shape, number_size, memory);
  km_packed_store(&packed, coupling);
  return packed;
}

km_engine *engine_for(const km_coupling *coupling, km_dynamics_settings settings, int kernel) {
  const km_packed packed =
      pack(coupling, km_number_size(km_working_precision(&settings, &coupling->shape)));
  km_engine *engine;
  ASSERT_OK(km_engine_create(&packed, &settings,
                             (km_engine_options){.kernel = kernel, .seed = FREQUENCY_SEED}, &engine,
                             &km_test_error));
  return engine;
}

static sample blank_sample(size_t count, size_t n) {
  return (sample){count, n, km_test_allocate(count * n, sizeof(double))};
}

trials trials_from(sample starts) {
  return (trials){.starts = starts,
                  .ends = blank_sample(starts.count, starts.n),
                  .count = starts.count,
                  .rho = km_test_allocate(starts.count, sizeof(double)),
                  .evaluations = km_test_allocate(starts.count, sizeof(int64_t))};
}

static bool next(void *context, km_trial_id *trial) {
  trials *t = context;
  REQUIRE(t->started <= t->count);
  const size_t turn = t->started++;
  if (turn == t->count) return false;
  trial->index = trial->lane_key = t->order ? t->order[turn] : turn;
  trial->block = 0;
  return true;
}

static void start(void *context, km_trial_id trial, double *phases) {
  const sample starts = ((trials *)context)->starts;
  memcpy(phases, starts.phases + trial.index * starts.n, starts.n * sizeof *phases);
}

static km_status finish(void *context, km_trial_id trial, const km_trial_end *end, km_error *err) {
  (void)err;
  trials *t = context;
  const double *phases = end->phases;
  const size_t first = trial.index * t->ends.n;
  memcpy(t->ends.phases + first, phases, t->ends.n * sizeof *phases);
  t->rho[trial.index] = km_engine_overlap(t->engine, phases, t->starts.phases + first);
  t->evaluations[trial.index] = end->evaluations;
  t->finished++;
  return KM_OK;
}

km_trial_source source_of(trials *t, const km_engine *engine) {
  t->engine = engine;
  return (km_trial_source){.next = next, .start = start, .finish = finish, .context = t};
}

trials run_trials(const km_coupling *coupling, km_dynamics_settings settings, int kernel,
                  sample starts) {
  km_engine *engine = engine_for(coupling, settings, kernel);
  trials t = trials_from(starts);
  const km_trial_source source = source_of(&t, engine);
  ASSERT_OK(km_engine_run(engine, &source, &km_test_error));
  CU_ASSERT(t.finished == starts.count);
  km_engine_destroy(engine);
  return t;
}

sample cues_for(sample patterns, double sigma, size_t count) {
  const size_t n = patterns.n;
  const sample cues = blank_sample(count, n);
  for (size_t k = 0; k < count; k++) {
    const km_cue cue = {{.sigma = sigma}, 1, k % patterns.count, k / patterns.count};
    km_cue_phases(&cue, patterns.phases + cue.target * n, n, cues.phases + k * n);
  }
  return cues;
}

double *retrieval_of(sample patterns, sample ends) {
  const size_t n = patterns.n;
  double *rho = km_test_allocate(ends.count, sizeof *rho);
  for (size_t k = 0; k < ends.count; k++)
    rho[k] = brute_overlap(ends.phases + k * n, patterns.phases + k % patterns.count * n, n);
  return rho;
}

double mean_of(const double *values, size_t count) {
  double sum = 0;
  for (size_t k = 0; k < count; k++) sum += values[k];
  return sum / (double)count;
}
