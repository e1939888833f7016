/* The cost formulas know neither this core's speed nor how stiff a network is. So a few builds and
 * tasks are drawn, each with a chance in proportion to its cost, and timed: the mean of time over
 * cost then scales the whole study. What is too large to time is scaled down first. */
#include "runner/estimate/plan.h"

#include "base/allocation.h"
#include "base/clock.h"
#include "learn/threads.h"
#include "runner/network/trials.h"
#include "runner/schedule/cost.h"

#include <math.h>
#include <string.h>

enum { BUILD_SAMPLES = 4, TRIAL_SAMPLES = 16, TRIALS = 2 * KM_MOST_LANES };

static const double sample_cost = 0.25; /* A sample is shrunk to so many nominal seconds. */
static const double longest_sample = 2; /* Seconds after which a sample is cut short. */

/* Returns a similar task that is quick to time, and that calls none of the user's functions. */
static km_task scaled_down(const km_task *task) {
  static const km_measure_set no_measures = {0};
  km_task small = *task;
  const km_recipe whole = small.recipe = km_recipe_without_functions(&task->recipe);
  memset(small.functions, 0, sizeof small.functions);
  small.model = small.cue_source = 0;
  small.measures = &no_measures;
  small.cue = km_search_cue(&task->search, &task->cue, (km_bracket){0}); /* A search's first cue. */
  small.search.key = KM_SEARCH_NONE;
  if (small.dynamics.integrator != KM_ADAPTIVE)
    small.dynamics.cycles =
        fmin(small.dynamics.cycles, 50 / (double)small.dynamics.steps_per_cycle);
  small.dynamics.cycles = fmin(small.dynamics.cycles, 100);
  while (fmax(km_build_cost(&small, 0), TRIALS * km_trial_cost(&small, 0)) > sample_cost)
    if (!km_recipe_shrink(&whole, &small.recipe)) break;
  small.targets = (int64_t)km_min((size_t)small.targets, (size_t)small.recipe.patterns.count);
  small.trials = (int64_t)km_divide_up(TRIALS, km_max((size_t)small.targets, 1));
  return small;
}

typedef struct {
  km_task task;
  km_trials trials;
  size_t started, finished;
  double began;
} sample;

static bool is_overdue(void *context) {
  return km_now() > ((sample *)context)->began + longest_sample;
}

static bool next(void *context, km_trial_id *trial) {
  sample *s = context;
  *trial = (km_trial_id){.index = s->started, .lane_key = s->started};
  return s->started++ < TRIALS;
}

static void start(void *context, km_trial_id trial, double *phases) {
  sample *s = context;
  km_trials_start(&s->trials, &s->task, trial.index, trial.bracket, phases);
}

static const double *target(void *context, km_trial_id trial) {
  sample *s = context;
  return km_trials_pattern(&s->trials, km_task_cue(&s->task, trial.index).target);
}

static bool finish(void *context, km_trial_id *trial, const km_trial_end *end) {
  (void)trial, (void)end;
  ((sample *)context)->finished++;
  return false;
}

static km_status tick(void *context, km_error *err) {
  return is_overdue(context) ? km_fail(err, KM_STOPPED, "stopped") : KM_OK;
}

/* Times the task's build or its trials, and sets `*ratio` to real over nominal seconds. */
static km_status time_sample(const km_task *task, bool of_trials, double *ratio, km_error *err) {
  sample s = {.task = scaled_down(task), .began = km_now()};
  km_network_request request = {
      .task = &s.task, .parts = 1, .should_stop = is_overdue, .context = &s};
  if (!km_kernel_available(s.task.kernel)) s.task.kernel = KM_KERNEL_AUTO;
  km_network network;
  km_status status = km_network_create(&request, &network, err);
  *ratio = of_trials ? 1 : (km_now() - s.began) / km_build_cost(&s.task, 0);
  if (status == KM_OK && of_trials) status = km_trials_open(&network, &s.task, 0, &s.trials, err);
  if (status == KM_OK && of_trials) {
    s.began = km_now();
    status = km_engine_run(
        s.trials.engine, &(km_trial_source){next, start, target, finish, tick, .context = &s}, err);
    *ratio = (km_now() - s.began) / ((double)km_max(s.finished, 1) * km_trial_cost(&s.task, 0));
  }
  km_trials_close(&s.trials);
  km_network_destroy(&network);
  return status == KM_STOPPED ? KM_OK : status;
}

/* Where one task stands for much of the study, a slow moment must not decide the estimate. */
static km_status median_of_three(const km_task *task, bool of_trials, double *ratio,
                                 km_error *err) {
  double r[3] = {0};
  km_status status = KM_OK;
  for (size_t k = 0; k < 3 && status == KM_OK; k++)
    status = time_sample(task, of_trials, &r[k], err);
  *ratio = fmax(fmin(r[0], r[1]), fmin(fmax(r[0], r[1]), r[2]));
  return status;
}

static double cost_of(const km_task_groups *work, bool of_trials, size_t item) {
  const km_task *task = km_row_task(work, of_trials ? item : work->groups[item].rows[0]);
  return of_trials ? km_trial_cost(task, 0) * (double)km_task_trial_count(task)
                   : km_build_cost(task, 0);
}

/* The items are rows for trials, and groups for builds. The golden ratio spreads the draws without
 * falling in step with the study's grid. */
static km_status mean_ratio(const km_task_groups *work, bool of_trials, double *mean,
                            km_error *err) {
  const size_t items = of_trials ? work->selection.row_count : work->group_count;
  const size_t samples = of_trials ? TRIAL_SAMPLES : BUILD_SAMPLES;
  double total = 0, passed = 0, ratio = 0;
  for (size_t item = 0; item < items; item++) total += cost_of(work, of_trials, item);
  *mean = 0;
  for (size_t k = 0, item = 0; k < samples && items > 0; k++) {
    const double within = fmod(0.5 + 0.618034 * (double)k, 1);
    const size_t before = item;
    while (item < items && passed <= total * ((double)k + within) / (double)samples)
      passed += cost_of(work, of_trials, item++);
    if (item > before) {
      const size_t row = of_trials ? item - 1 : work->groups[item - 1].rows[0];
      const bool weighs_much = 3 * cost_of(work, of_trials, item - 1) > total;
      const km_status status = (weighs_much ? median_of_three : time_sample)(
          km_row_task(work, row), of_trials, &ratio, err);
      if (status != KM_OK) return status;
    }
    *mean += ratio / (double)samples;
  }
  return KM_OK;
}

km_status km_pace_calibrate(const km_task_groups *work, km_pace *pace, km_error *err) {
  const int blas_threads = km_blas_set_threads(1);
  km_status status = mean_ratio(work, true, &pace->trials, err);
  if (status == KM_OK) status = mean_ratio(work, false, &pace->build, err);
  km_blas_set_threads(blas_threads);
  return status;
}
