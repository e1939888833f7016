#include "runner/schedule/shard_cost.h"

#include "dynamics/terms.h"
#include "learn/rule.h"

#include <math.h>

/* The rule's cost, with the steps that follow any rule. */
static km_frozen_cost cost_of(const km_task *task, bool *trapezoid) {
  const km_learn_settings *learning = &task->learning;
  const double n = (double)task->patterns.n, p = (double)task->patterns.count;
  km_frozen_cost cost = km_rule_at(learning->rule)->frozen_cost(learning, n, p);
  *trapezoid = false;
  const double width = cost.width;
  const bool plain = learning->order == 1;
  if (learning->dilution > 0) cost.flops += 1400 * n * n;
  if (km_weights_are_altered(learning) || (plain && 2 * width > n)) {
    if (!cost.dense) cost.flops += 8 * n * n * width;
    cost.dense = true;
    cost.width = n;
  } else if (plain && !cost.factored && n <= 16384 && 32 * width >= n) {
    cost.flops += 8 * n * width * width;
    *trapezoid = true;
  }
  const bool exact = cost.exact && !km_weights_are_altered(learning);
  cost.flops += 16 * n * fmin(width, n / 2) * (exact ? fmin(16, p) : p);
  return cost;
}

/* Of a surrogate's evaluation, in flops. */
static double transforms(const km_task *task) { return 1200 * (double)task->patterns.n; }

double km_shard_build_cost(const km_task *task) {
  if (km_task_is_surrogate(task)) return 0.3 + 20 * transforms(task) / 50e9;
  if (km_task_entries(task))
    return 1e-4 + 4000 * (double)km_task_entries(task) * (double)task->patterns.count / 50e9;
  const double elements = (double)task->patterns.n * (double)task->patterns.count;
  return 1e-4 + (2 * cost_of(task, &(bool){0}).flops + 2000 * elements) / 50e9;
}

static double evaluation_count(const km_dynamics_settings *dynamics) {
  if (dynamics->integrator == KM_ADAPTIVE && dynamics->temperature > 0)
    return 4 * M_PI * dynamics->cycles * sqrt(6 + 300 * dynamics->temperature);
  if (dynamics->integrator == KM_ADAPTIVE)
    return 30 + dynamics->cycles * (4 + 370 * dynamics->frequency_spread);
  return dynamics->cycles * (double)dynamics->steps_per_cycle *
         (dynamics->integrator == KM_RK4 ? 4 : 1);
}

/* Of one run of every trial. */
static double run_cost(const km_task *task) {
  const km_dynamics_settings *dynamics = &task->dynamics;
  if (km_task_is_surrogate(task))
    return (evaluation_count(dynamics) + 1) * transforms(task) / 50e9 * (double)task->trials;
  bool trapezoid;
  const km_frozen_cost cost = cost_of(task, &trapezoid);
  const double n = (double)task->patterns.n, width = cost.width;
  double elements = (cost.dense ? 1 : 2) * n * width;
  if (trapezoid) elements -= width * (width - 1);
  if (cost.has_middle) elements += width * width;
  if (km_task_entries(task)) elements = 2 * (double)km_task_entries(task);

  const double drift = M_PI * dynamics->cycles * dynamics->frequency_spread;
  const bool in_double = dynamics->precision == KM_DOUBLE ||
                         (dynamics->integrator == KM_ADAPTIVE && 1 + drift * drift > 30);
  const bool real = km_task_is_real(task);
  const double evaluation = ((real ? 4 : 6) * elements + 100 * n + 2000) * (in_double ? 2 : 1);
  const bool moves = width > 0 || km_task_entries(task) || km_moves_uncoupled(dynamics);
  return (moves * evaluation_count(dynamics) * evaluation + 1500 * n) / 50e9 *
         (double)km_task_trial_count(task);
}

double km_shard_task_cost(const km_task *task) {
  return run_cost(task) * (km_task_has_search(task) ? (double)task->search.steps : 1);
}
