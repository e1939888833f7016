#include "runner/network/trials.h"

#include "base/memory.h"
#include "study/columns.h"

#include <stdlib.h>

km_status km_trials_open(const km_network *network, const km_task *task, km_trials *trials,
                         km_error *err) {
  const size_t n = network->patterns.n;
  *trials = (km_trials){.network = network,
                        .task = task,
                        .pattern = km_allocate(n, sizeof(double), err),
                        .initial = km_allocate(n, sizeof(double), err),
                        .target = SIZE_MAX};
  if (!trials->pattern || !trials->initial) return KM_ERR_MEMORY;
  return km_engine_create(&network->packed[km_working_precision(&task->dynamics)], &task->dynamics,
                          task->kernel, (uint64_t)task->seed, &trials->engine, err);
}

void km_trials_close(km_trials *trials) {
  km_engine_destroy(trials->engine);
  free(trials->pattern);
  free(trials->initial);
  *trials = (km_trials){0};
}

bool km_trials_can_run(const km_trials *trials, const km_task *task) {
  return trials->engine && km_tasks_share_engine(trials->task, task);
}

km_cue km_task_cue(const km_task *task, size_t index) {
  const size_t trials = (size_t)task->trials;
  return (km_cue){task->cue, (uint64_t)task->seed, index / trials, index % trials};
}

static const double *pattern_of(km_trials *trials, size_t target) {
  const km_phases *patterns = &trials->network->patterns;
  if (trials->target != target) patterns->read(patterns, target, 0, patterns->n, trials->pattern);
  trials->target = target;
  return trials->pattern;
}

void km_trials_start(km_trials *trials, const km_task *task, size_t index, double *phases) {
  const km_cue cue = km_task_cue(task, index);
  km_cue_phases(&cue, pattern_of(trials, cue.target), trials->network->patterns.n, phases);
}

double km_trials_overlap(km_trials *trials, const km_task *task, size_t index,
                         const double *phases) {
  return km_engine_overlap(trials->engine, phases,
                           pattern_of(trials, km_task_cue(task, index).target));
}

km_trial_result km_trial_result_of(const km_trial_end *end) {
  return (km_trial_result){.rho = end->final,
                           .evaluations = end->evaluations,
                           .rho_half = end->halfway,
                           .energy = end->energy};
}

void km_trials_overlaps(const km_trials *trials, const double *phases, float *overlaps) {
  const km_phases *patterns = &trials->network->patterns;
  const double *all = trials->network->phases.memory;
  for (size_t k = 0; k < patterns->count; k++)
    overlaps[k] = (float)km_engine_overlap(trials->engine, phases, all + k * patterns->n);
}
