#include "runner/network/trials.h"

#include "base/allocation.h"

#include <stdlib.h>
#include <string.h>

km_status km_trials_open(const km_network *network, const km_task *task, unsigned save,
                         km_trials *trials, km_error *err) {
  const size_t n = network->patterns.n, saved = save & KM_SAVE_STATES ? n : 0;
  *trials = (km_trials){
      .network = network,
      .task = task,
      .pattern = km_allocate(n, sizeof(double), err),
      .initial = km_allocate(saved, sizeof(double), err),
      .final = km_allocate(saved, sizeof(double), err),
      .eigenvalues = km_allocate(save & KM_SAVE_SPECTRA ? n : 0, sizeof(double complex), err),
      .target = SIZE_MAX};
  if (!trials->pattern || !trials->initial || !trials->final || !trials->eigenvalues)
    return KM_ERR_MEMORY;
  const km_split *split = &network->split;
  const bool must_match = split->common_kernel != KM_KERNEL_AUTO &&
                          (task->kernel == KM_KERNEL_AUTO || task->kernel == KM_KERNEL_BLAS);
  trials->kernel =
      must_match ? split->common_kernel : km_kernel_resolve(task->kernel, &network->shape);
  if (task->functions[KM_ROLE_MODEL]) return km_kernel_check(trials->kernel, err);
  const km_packed_harmonics *packed = &network->packed[km_task_packing(task, &network->spectrum)];
  const km_engine_options options = {.kernel = trials->kernel,
                                     .seed = (uint64_t)task->recipe.seed,
                                     .samples =
                                         save & KM_SAVE_TRAJECTORIES ? (size_t)task->samples : 0,
                                     .exchange = split->team ? &split->exchange : NULL};
  return km_engine_create(packed, &task->dynamics, options, &trials->engine, err);
}

void km_trials_close(km_trials *trials) {
  km_engine_destroy(trials->engine);
  free(trials->pattern);
  free(trials->initial);
  free(trials->final);
  free(trials->eigenvalues);
  *trials = (km_trials){0};
}

km_cue km_task_cue(const km_task *task, size_t index) {
  const size_t trials = (size_t)task->trials;
  return (km_cue){task->cue, (uint64_t)task->recipe.seed, index / trials, index % trials,
                  (size_t)task->recipe.extent.shape.columns};
}

const double *km_trials_pattern(km_trials *trials, size_t target) {
  const km_phases *patterns = &trials->network->patterns;
  if (trials->target != target) patterns->read(patterns, target, 0, patterns->n, trials->pattern);
  trials->target = target;
  return trials->pattern;
}

bool km_trials_are_binary(km_trials *trials) {
  const km_coupling_shape *shape = &trials->network->shape;
  if (!shape->real) return false;
  const double *pattern = km_trials_pattern(trials, 0);
  for (size_t i = 0; i < shape->n; i++)
    if (fabs(sin(pattern[i] - pattern[0])) > 1e-9) return false;
  return true;
}

void km_trials_start(km_trials *trials, const km_task *task, size_t index, km_bracket bracket,
                     double *phases) {
  const km_cue cue = km_task_cue(task, index);
  const km_cue_settings settings = km_search_cue(&task->search, &task->cue, bracket);
  km_cue_phases_with(&cue, &settings, km_trials_pattern(trials, cue.target),
                     trials->network->patterns.n, phases);
}

void km_trials_keep_final(km_trials *trials, const km_task *task, const double *phases) {
  /* Phases past 1024 are wrapped if the file holds floats, which would round them by 6e-5. */
  const double largest =
      km_precisions[task->dynamics.precision].state_bytes == sizeof(float) ? 1024 : INFINITY;
  for (size_t i = 0; i < trials->network->patterns.n; i++)
    trials->final[i] = fabs(phases[i]) > largest ? remainder(phases[i], 2 * M_PI) : phases[i];
}

void km_trials_overlaps(km_trials *trials, const double *phases, float *overlaps) {
  const km_network *network = trials->network;
  const km_split *split = &network->split;
  const size_t count = network->patterns.count, n = network->patterns.n;
  const double *held = network->phases.memory;
  memset(overlaps, 0, count * sizeof *overlaps);
  for (size_t k = (size_t)split->part; k < count; k += km_max((size_t)split->parts, 1))
    overlaps[k] = (float)km_kernel_overlap(trials->kernel, phases,
                                           held ? held + k * n : km_trials_pattern(trials, k), n);
  if (split->team) split->exchange.sum(&split->exchange, overlaps, count, sizeof *overlaps);
}
