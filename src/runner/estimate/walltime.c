/* The cost formulas know neither this core's speed nor how stiff a network is. So a few builds and
 * tasks are drawn, each with a chance in proportion to its cost, and timed: the mean of time over
 * cost then scales the whole study. What is too large to time is scaled down first. */
#include "runner/estimate/walltime.h"

#include "base/clock.h"
#include "base/memory.h"
#include "learn/threads.h"
#include "runner/network/trials.h"
#include "runner/schedule/cost.h"

#include <math.h>

enum { BUILD_SAMPLES = 4, TRIAL_SAMPLES = 16, TRIALS = 2 * KM_MOST_LANES };

static const double sample_cost = 0.25; /* Nominal seconds. */
static const double longest_sample = 2; /* Seconds after which a sample is cut short. */
static const double grid_efficiency = 0.7;

static km_task scaled_down(const km_task *task) {
  km_task small = *task;
  if (small.dynamics.integrator != KM_ADAPTIVE)
    small.dynamics.cycles =
        fmin(small.dynamics.cycles, 50 / (double)small.dynamics.steps_per_cycle);
  small.dynamics.cycles = fmin(small.dynamics.cycles, 100);
  while (small.patterns.n > 16 &&
         fmax(km_build_cost(&small), TRIALS * km_trial_cost(&small)) > sample_cost) {
    small.patterns.source = KM_SOURCE_RANDOM;
    small.patterns.n = small.patterns.n * 7 / 8;
    small.patterns.count = (int64_t)ceil((double)task->patterns.count * (double)small.patterns.n /
                                         (double)task->patterns.n);
  }
  small.targets = (int64_t)km_min((size_t)small.targets, (size_t)small.patterns.count);
  small.trials = (int64_t)km_divide_up(TRIALS, (size_t)small.targets);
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
  km_trials_start(&s->trials, &s->task, trial.index, phases);
}

static double observe(void *context, km_trial_id trial, const double *phases) {
  sample *s = context;
  return km_trials_overlap(&s->trials, &s->task, trial.index, phases);
}

static km_status finish(void *context, km_trial_id trial, const km_trial_end *end, km_error *err) {
  (void)trial, (void)end, (void)err;
  sample *s = context;
  s->finished++;
  return KM_OK;
}

static km_status tick(void *context, km_error *err) {
  return is_overdue(context) ? km_fail(err, KM_STOPPED, "stopped") : KM_OK;
}

/* Seconds for each nominal second, of the task's build or of its trials. */
static km_status time_sample(const km_task *task, bool of_trials, double *ratio, km_error *err) {
  sample s = {.task = scaled_down(task), .began = km_now()};
  km_network_request request = {.task = &s.task, .should_stop = is_overdue, .context = &s};
  request.precisions[km_working_precision(&s.task.dynamics)] = true;
  if (!km_kernel_available(s.task.kernel)) s.task.kernel = KM_KERNEL_AUTO;
  km_network network;
  km_status status = km_network_create(&request, &network, err);
  *ratio = of_trials ? 1 : (km_now() - s.began) / km_build_cost(&s.task);
  if (status == KM_OK && of_trials) status = km_trials_open(&network, &s.task, &s.trials, err);
  if (status == KM_OK && of_trials) {
    s.began = km_now();
    status = km_engine_run(s.trials.engine,
                           &(km_trial_source){next, start, finish, tick, &s, observe, 0}, err);
    *ratio = (km_now() - s.began) / ((double)km_max(s.finished, 1) * km_trial_cost(&s.task));
  }
  km_trials_close(&s.trials);
  km_network_destroy(&network);
  return status == KM_STOPPED ? KM_OK : status;
}

static double cost_of(const km_task_groups *work, bool of_trials, size_t item) {
  const km_task *task = km_row_task(work, of_trials ? item : work->groups[item].rows[0]);
  return of_trials ? km_trial_cost(task) * (double)km_task_trial_count(task) : km_build_cost(task);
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
      const km_status status = time_sample(km_row_task(work, row), of_trials, &ratio, err);
      if (status != KM_OK) return status;
    }
    *mean += ratio / (double)samples;
  }
  return KM_OK;
}

km_status km_walltime_measure(const km_task_groups *work, int ranks, km_walltime *walltime,
                              km_error *err) {
  double build_ratio = 0, trial_ratio = 0;
  const int blas_threads = km_blas_set_threads(1);
  km_status status = mean_ratio(work, true, &trial_ratio, err);
  if (status == KM_OK) status = mean_ratio(work, false, &build_ratio, err);
  km_blas_set_threads(blas_threads);

  *walltime = (km_walltime){0};
  for (size_t k = 0; k < work->group_count; k++) {
    const km_task_group *g = &work->groups[k];
    const bool distributed = g->builder == KM_BUILDER_DISTRIBUTED;
    /* Saving was not timed, so it keeps its nominal cost. */
    const double build = (g->build_cost + (build_ratio - 1) * cost_of(work, false, k)) /
                         (distributed ? grid_efficiency : 1);
    walltime->core_seconds += build + g->trials_cost;
    for (size_t r = 0; r < g->row_count; r++)
      walltime->core_seconds += (trial_ratio - 1) * cost_of(work, true, g->rows[r]);
    walltime->longest_build = fmax(walltime->longest_build, distributed ? build / ranks : build);
  }
  walltime->wall_seconds = fmax(walltime->core_seconds / ranks, walltime->longest_build);
  return status;
}
