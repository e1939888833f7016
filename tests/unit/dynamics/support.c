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

km_harmonics only(const km_coupling *coupling) { return (km_harmonics){1, {1}, {*coupling}}; }

km_packed_harmonics pack(const km_harmonics *harmonics, int precision) {
  km_packed_harmonics packed =
      km_harmonics_describe(harmonics, KM_WHOLE, km_precisions[precision].weight_bytes);
  km_harmonics_place(&packed, km_test_allocate(km_harmonics_size(&packed), 1));
  km_harmonics_store(&packed, harmonics);
  return packed;
}

km_engine *engine_for(const km_coupling *coupling, km_dynamics_settings settings, int kernel) {
  const km_harmonics harmonics = only(coupling);
  km_packed_harmonics *packed = km_test_allocate(1, sizeof *packed);
  *packed = pack(&harmonics, km_working_precision(&settings, &coupling->spectrum));
  km_engine *engine;
  ASSERT_OK(km_engine_create(packed, &settings,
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
  trial->slot = 0;
  return true;
}

static void start(void *context, km_trial_id trial, double *phases) {
  const sample starts = ((trials *)context)->starts;
  memcpy(phases, starts.phases + trial.index * starts.n, starts.n * sizeof *phases);
}

static const double *target(void *context, km_trial_id trial) {
  const sample starts = ((trials *)context)->starts;
  return starts.phases + trial.index * starts.n;
}

static bool finish(void *context, km_trial_id *trial, const km_trial_end *end) {
  trials *t = context;
  memcpy(t->ends.phases + trial->index * t->ends.n, end->phases, t->ends.n * sizeof *end->phases);
  t->rho[trial->index] = end->final;
  t->evaluations[trial->index] = end->evaluations;
  t->finished++;
  return false;
}

km_trial_source source_of(trials *t) {
  return (km_trial_source){next, start, target, finish, .context = t};
}

trials run_trials(const km_coupling *coupling, km_dynamics_settings settings, int kernel,
                  sample starts) {
  km_engine *engine = engine_for(coupling, settings, kernel);
  trials t = trials_from(starts);
  const km_trial_source source = source_of(&t);
  ASSERT_OK(km_engine_run(engine, &source, &km_test_error));
  CU_ASSERT(t.finished == starts.count);
  km_engine_destroy(engine);
  return t;
}

sample cues_for(sample patterns, double sigma, size_t count) {
  const size_t n = patterns.n;
  const sample cues = blank_sample(count, n);
  for (size_t k = 0; k < count; k++) {
    const km_cue cue = {{.sigma = sigma}, 1, k % patterns.count, k / patterns.count, 0};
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
