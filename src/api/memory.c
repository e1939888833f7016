#include <kuramem/memory.h>

#include "api/numbers.h"
#include "base/memory.h"
#include "dynamics/cue.h"
#include "dynamics/engine.h"
#include "learn/learn.h"
#include "study/columns.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct km_memory {
  km_dynamics_settings dynamics;
  int kernel;
  uint64_t seed;
  bool converged;
  km_packed packed;
  void *numbers;
};

static km_status check_phases(const char *what, const double *phases, size_t count, size_t n,
                              km_error *err) {
  if (count > 0 && (!phases || km_times(km_times(count, n), sizeof *phases) == SIZE_MAX))
    return km_fail(err, KM_ERR_INPUT, "there is no array of %zu %ss", count, what);
  for (size_t k = 0; k < count * n; k++)
    if (!isfinite(phases[k]))
      return km_fail(err, KM_ERR_INPUT, "phase %zu of %s %zu is not finite", k % n, what, k / n);
  return KM_OK;
}

static bool is_setting(const char *key) {
  static const char *const starts[] = {"rule", "seed", "compute.kernel", "learning.", "dynamics."};
  for (size_t k = 0; k < KM_COUNT(starts); k++)
    if (strncmp(key, starts[k], strlen(starts[k])) == 0) return true;
  return false;
}

static km_status refuse_key(const char *key, km_error *err) {
  return km_fail(err, KM_ERR_INPUT, "%.*s belongs to studies, and means nothing to a memory",
                 (int)strcspn(key, "="), key);
}

static km_status check_settings(const km_study *plain, const km_study *set, km_error *err) {
  const char *stray = set->save ? "save" : NULL;
  for (size_t column = 0; !stray && km_column_name(column); column++) {
    const km_value before = km_column_value(column, plain->tasks);
    const km_value after = km_column_value(column, set->tasks);
    if (!is_setting(km_column_name(column)) &&
        strcmp(km_value_text(&before), km_value_text(&after)) != 0)
      stray = km_column_name(column);
  }
  if (stray) return refuse_key(stray, err);
  if (set->task_count > 1)
    return km_fail(err, KM_ERR_INPUT, "a memory takes one value for each key");
  return km_kernel_check(set->tasks->kernel, err);
}

/* The settings are read as overrides of a study of one task, whose strings are then dropped. */
static km_status read_settings(const char *const *settings, size_t count, size_t n, km_task *task,
                               km_error *err) {
  km_study_options options = {.overrides = settings};
  while (settings && settings[options.override_count]) options.override_count++;
  /* Comparing the tasks would miss these: a study refuses or drops them when it has no cue. */
  for (size_t k = 0; k < options.override_count; k++)
    if (strncasecmp(settings[k], "search", strlen("search")) == 0)
      return refuse_key(settings[k], err);
  char text[96];
  const size_t size = (size_t)snprintf(text, sizeof text, "{N: %zu, P: %zu, sigma: 0}", n, count);
  km_study *plain, *set = NULL;
  km_status status = km_study_parse(text, size, "memory", NULL, &plain, err);
  if (status == KM_OK) status = km_study_parse(text, size, "memory", &options, &set, err);
  if (status == KM_OK) status = check_settings(plain, set, err);
  if (status == KM_OK) *task = *set->tasks;
  km_study_destroy(plain);
  km_study_destroy(set);
  return status;
}

static km_status learn(const km_task *task, const km_phases *patterns, km_memory *memory,
                       km_error *err) {
  km_coupling coupling;
  km_learn_report report;
  const km_learning_problem problem = {.settings = &task->learning,
                                       .patterns = patterns,
                                       .grid = &km_local_grid,
                                       .seed = (uint64_t)task->seed};
  const km_status status = km_learn(&problem, &coupling, &report, err);
  if (status != KM_OK) return status;
  const size_t number_size = km_number_size(&task->dynamics, &coupling.shape);
  *memory =
      (km_memory){.dynamics = task->dynamics,
                  .kernel = task->kernel,
                  .seed = (uint64_t)task->seed,
                  .converged = report.converged,
                  .numbers = km_allocate(km_packed_size(&coupling.shape, number_size), 1, err)};
  if (memory->numbers) {
    memory->packed = km_packed_view(&coupling.shape, number_size, memory->numbers);
    km_packed_store(&memory->packed, &coupling);
  }
  km_coupling_destroy(&coupling);
  return memory->numbers ? KM_OK : KM_ERR_MEMORY;
}

km_status km_memory_create(const double *patterns, size_t count, size_t n,
                           const char *const *settings, km_memory **out, km_error *err) {
  *out = NULL;
  if (count == 0 || n == 0)
    return km_fail(err, KM_ERR_INPUT, "a memory needs at least one pattern and one oscillator");
  km_task task;
  const locale_t locale = km_numbers_use_point();
  km_status status = read_settings(settings, count, n, &task, err);
  km_numbers_restore(locale);
  if (status == KM_OK) status = check_phases("pattern", patterns, count, n, err);
  if (status != KM_OK) return status;

  km_memory *memory = km_allocate(1, sizeof *memory, err);
  const km_phases phases = km_phases_of_array(patterns, count, n);
  status = memory ? learn(&task, &phases, memory, err) : KM_ERR_MEMORY;
  if (status == KM_OK)
    *out = memory;
  else
    km_memory_destroy(memory);
  return status;
}

void km_memory_destroy(km_memory *memory) {
  if (memory) free(memory->numbers);
  free(memory);
}

bool km_memory_converged(const km_memory *memory) { return memory->converged; }

typedef struct {
  const double *cues;
  double *states;
  size_t count, n, started;
} batch;

static bool next(void *context, km_trial_id *trial) {
  batch *b = context;
  *trial = (km_trial_id){.index = b->started, .lane_key = b->started, .trial = b->started};
  return b->started++ < b->count;
}

static void start(void *context, km_trial_id trial, double *phases) {
  const batch *b = context;
  for (size_t i = 0; i < b->n; i++) phases[i] = km_modest_phase(b->cues[trial.index * b->n + i]);
}

static km_status finish(void *context, km_trial_id trial, const km_trial_end *end, km_error *err) {
  (void)err;
  const batch *b = context;
  memcpy(b->states + trial.index * b->n, end->phases, b->n * sizeof *end->phases);
  return KM_OK;
}

km_status km_memory_retrieve(const km_memory *memory, const double *cues, size_t count,
                             double *states, km_error *err) {
  batch b = {.cues = cues, .states = states, .count = count, .n = memory->packed.shape.n};
  if (count > 0 && !states) return km_fail(err, KM_ERR_INPUT, "there is no array for the states");
  km_engine *engine = NULL;
  km_status status = check_phases("cue", cues, count, b.n, err);
  if (status == KM_OK)
    status = km_engine_create(&memory->packed, &memory->dynamics,
                              (km_engine_options){.kernel = memory->kernel, .seed = memory->seed},
                              &engine, err);
  if (status == KM_OK)
    status = km_engine_run(engine, &(km_trial_source){next, start, finish, .context = &b}, err);
  km_engine_destroy(engine);
  return status;
}

double km_overlap(const double *a, const double *b, size_t n) {
  return km_kernel_overlap(km_kernel_get(km_kernel_widest(), KM_DOUBLE), a, b, n);
}
