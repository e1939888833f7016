#include "runner/rig.h"

#include "base/memory.h"

#include <stdlib.h>

km_status km_rig_open(const km_network *network, const km_task *task, km_rig *rig, km_error *err) {
  const size_t n = network->patterns.n;
  *rig = (km_rig){.network = network,
                  .task = task,
                  .pattern = km_allocate(n, sizeof(double), err),
                  .initial = km_allocate(n, sizeof(double), err),
                  .target = SIZE_MAX};
  if (!rig->pattern || !rig->initial) return KM_ERR_MEMORY;
  return km_engine_create(&network->packed[km_working_precision(&task->dynamics)], &task->dynamics,
                          task->kernel, (uint64_t)task->seed, &rig->engine, err);
}

void km_rig_close(km_rig *rig) {
  km_engine_destroy(rig->engine);
  free(rig->pattern);
  free(rig->initial);
  *rig = (km_rig){0};
}

bool km_rig_suits(const km_rig *rig, const km_task *task) {
  return rig->engine && rig->task->network == task->network && rig->task->kernel == task->kernel &&
         km_dynamics_equal(&rig->task->dynamics, &task->dynamics);
}

km_cue km_task_cue(const km_task *task, size_t index) {
  const size_t trials = (size_t)task->trials;
  return (km_cue){task->cue, (uint64_t)task->seed, index / trials, index % trials};
}

static const double *pattern_of(km_rig *rig, size_t target) {
  const km_phases *patterns = &rig->network->patterns;
  if (rig->target != target) patterns->read(patterns, target, 0, patterns->n, rig->pattern);
  rig->target = target;
  return rig->pattern;
}

void km_rig_start(km_rig *rig, const km_task *task, size_t index, double *phases) {
  const km_cue cue = km_task_cue(task, index);
  km_cue_phases(&cue, pattern_of(rig, cue.target), rig->network->patterns.n, phases);
}

double km_rig_overlap(km_rig *rig, const km_task *task, size_t index, const double *phases) {
  return km_engine_overlap(rig->engine, phases, pattern_of(rig, km_task_cue(task, index).target));
}

void km_rig_overlaps(const km_rig *rig, const double *phases, float *overlaps) {
  const km_phases *patterns = &rig->network->patterns;
  const double *all = rig->network->phases.memory;
  for (size_t k = 0; k < patterns->count; k++)
    overlaps[k] = (float)km_engine_overlap(rig->engine, phases, all + k * patterns->n);
}
