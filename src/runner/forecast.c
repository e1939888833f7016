/* The cost formulas know neither this core's speed nor how stiff a network is. So a few builds and
 * tasks are drawn, each with a chance in proportion to its cost, and timed: the mean of time over
 * cost then scales the whole study. What is too large to time is replaced by a small likeness. */
#include "runner/forecast.h"

#include "base/clock.h"
#include "base/memory.h"
#include "learn/threads.h"
#include "runner/cost.h"
#include "runner/rig.h"

#include <math.h>

enum { BUILD_SAMPLES = 4, TRIAL_SAMPLES = 16, TRIALS = 2 * KM_MOST_LANES };

static const double sample_cost = 0.25; /* Nominal seconds. */
static const double patience = 2;       /* Seconds after which a sample is cut short. */
static const double grid_efficiency = 0.7;

static km_task likeness_of(const km_task *task) {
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
  km_rig rig;
  size_t started, finished;
  double began;
} sample;

static bool is_overdue(void *context) { return km_now() > ((sample *)context)->began + patience; }

static bool next(void *context, km_ticket *ticket) {
  sample *s = context;
  *ticket = (km_ticket){.index = s->started, .seat = s->started};
  return s->started++ < TRIALS;
}

static void start(void *context, km_ticket ticket, double *phases) {
  sample *s = context;
  km_rig_start(&s->rig, &s->task, ticket.index, phases);
}

static km_status finish(void *context, km_ticket ticket, const double *phases, int64_t evaluations,
                        km_error *err) {
  (void)evaluations, (void)err;
  sample *s = context;
  km_rig_overlap(&s->rig, &s->task, ticket.index, phases);
  s->finished++;
  return KM_OK;
}

static km_status tick(void *context, km_error *err) {
  return is_overdue(context) ? km_fail(err, KM_STOPPED, "stopped") : KM_OK;
}

/* Seconds for each nominal second, of the task's build or of its trials. */
static km_status time_sample(const km_task *task, bool of_trials, double *ratio, km_error *err) {
  sample s = {.task = likeness_of(task), .began = km_now()};
  km_network_request request = {.task = &s.task, .should_stop = is_overdue, .context = &s};
  request.precisions[km_working_precision(&s.task.dynamics)] = true;
  if (!km_kernel_available(s.task.kernel)) s.task.kernel = KM_KERNEL_AUTO;
  km_network network;
  km_status status = km_network_create(&request, &network, err);
  *ratio = of_trials ? 1 : (km_now() - s.began) / km_build_cost(&s.task);
  if (status == KM_OK && of_trials) status = km_rig_open(&network, &s.task, &s.rig, err);
  if (status == KM_OK && of_trials) {
    s.began = km_now();
    status = km_engine_run(s.rig.engine, &(km_feed){next, start, finish, tick, &s}, err);
    *ratio = (km_now() - s.began) / ((double)km_max(s.finished, 1) * km_trial_cost(&s.task));
  }
  km_rig_close(&s.rig);
  km_network_destroy(&network);
  return status == KM_STOPPED ? KM_OK : status;
}

static double cost_of(const km_agenda *agenda, bool of_trials, size_t item) {
  const km_task *task = km_agenda_task(agenda, of_trials ? item : agenda->groups[item].rows[0]);
  return of_trials ? km_trial_cost(task) * (double)km_task_trial_count(task) : km_build_cost(task);
}

/* The items are rows for trials, and groups for builds. The golden ratio spreads the draws without
 * falling in step with the study's grid. */
static km_status mean_ratio(const km_agenda *agenda, bool of_trials, double *mean, km_error *err) {
  const size_t items = of_trials ? agenda->selection.row_count : agenda->group_count;
  const size_t samples = of_trials ? TRIAL_SAMPLES : BUILD_SAMPLES;
  double total = 0, passed = 0, ratio = 0;
  for (size_t item = 0; item < items; item++) total += cost_of(agenda, of_trials, item);
  *mean = 0;
  for (size_t k = 0, item = 0; k < samples && items > 0; k++) {
    const double within = fmod(0.5 + 0.618034 * (double)k, 1);
    const size_t before = item;
    while (item < items && passed <= total * ((double)k + within) / (double)samples)
      passed += cost_of(agenda, of_trials, item++);
    if (item > before) {
      const size_t row = of_trials ? item - 1 : agenda->groups[item - 1].rows[0];
      const km_status status = time_sample(km_agenda_task(agenda, row), of_trials, &ratio, err);
      if (status != KM_OK) return status;
    }
    *mean += ratio / (double)samples;
  }
  return KM_OK;
}

km_status km_forecast_measure(const km_agenda *agenda, int ranks, km_forecast *forecast,
                              km_error *err) {
  double build_ratio = 0, trial_ratio = 0;
  const int blas_threads = km_blas_set_threads(1);
  km_status status = mean_ratio(agenda, true, &trial_ratio, err);
  if (status == KM_OK) status = mean_ratio(agenda, false, &build_ratio, err);
  km_blas_set_threads(blas_threads);

  *forecast = (km_forecast){0};
  for (size_t k = 0; k < agenda->group_count; k++) {
    const km_group *g = &agenda->groups[k];
    const bool together = g->builder == KM_BUILDER_DISTRIBUTED;
    /* Saving was not timed, so it keeps its nominal cost. */
    const double build = (g->build_cost + (build_ratio - 1) * cost_of(agenda, false, k)) /
                         (together ? grid_efficiency : 1);
    forecast->core_seconds += build + g->trials_cost;
    for (size_t r = 0; r < g->row_count; r++)
      forecast->core_seconds += (trial_ratio - 1) * cost_of(agenda, true, g->rows[r]);
    forecast->longest_build = fmax(forecast->longest_build, together ? build / ranks : build);
  }
  forecast->wall_seconds = fmax(forecast->core_seconds / ranks, forecast->longest_build);
  return status;
}
