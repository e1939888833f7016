#include "runner/schedule/shard_cost.h"

#include <math.h>
#include <string.h>

/* The flops of learning, and the shape of the J that it makes. */
typedef struct {
  double flops, width;
  bool factored, dense, trapezoid, has_middle;
} network_cost;

static bool has_rule(const km_task *task, const char *name) {
  return strcmp(km_rule_name((size_t)task->learning.rule), name) == 0;
}

static network_cost projector(double lambda, double n, double p) {
  if (lambda > 0 && p > 2 * n) return (network_cost){.flops = 50 * n * n * p, .width = n};
  if (lambda > 0 || 2 * p <= n)
    return (network_cost){.flops = 8 * n * p * p + 4 * p * p * p / 3, .width = p};
  if (p >= n) return (network_cost){.flops = 4 * n * n * (p + n / 3)};
  return (network_cost){.flops = 8 * p * p * (n - p / 3) + 8 * p * (n - p) * (2 * n - p),
                        .width = n - p};
}

static network_cost sweeps(const km_task *task, double n, double p, double typical) {
  const double count = fmin(typical, (double)task->learning.max_sweeps);
  return (network_cost){.flops = 8 * n * p * (p + 30) * (count + 1), .width = p, .factored = true};
}

static network_cost rule_cost(const km_task *task, double n, double p) {
  const km_learn_settings *learning = &task->learning;
  if (has_rule(task, "hebbian")) return (network_cost){.width = p};
  if (has_rule(task, "given"))
    return (network_cost){.flops = 1750 * n * n, .width = n, .dense = true};
  if (has_rule(task, "storkey"))
    return (network_cost){.flops = 96 * n * p * p, .width = 2 * p, .factored = true};
  if (has_rule(task, "diederich-opper-1"))
    return sweeps(task, n, p, p < n ? 10 / pow(1 - p / n, 2) : INFINITY);
  if (learning->order > 1)
    return (network_cost){.flops = p * p * (8 * n + 14 * p), .width = p, .has_middle = true};
  const network_cost limit = projector(learning->lambda, n, p);
  if (!has_rule(task, "diederich-opper-2") || learning->method == KM_METHOD_LIMIT) return limit;
  const double endless = learning->lambda > 0 ? INFINITY : 1;
  network_cost cost = sweeps(task, n, p, p < n ? 40 / pow(1 - p / n, 2) : endless);
  cost.flops += limit.flops;
  return cost;
}

static network_cost cost_of(const km_task *task) {
  const km_learn_settings *learning = &task->learning;
  const double n = (double)task->patterns.n, p = (double)task->patterns.count;
  network_cost cost = rule_cost(task, n, p);
  const double width = cost.width;
  const bool plain = learning->order == 1;
  if (learning->dilution > 0) cost.flops += 1400 * n * n;
  if (km_weights_are_altered(learning) || (plain && 2 * width > n)) {
    if (!cost.dense) cost.flops += 8 * n * n * width;
    cost.dense = true;
    cost.width = n;
  } else if (plain && !cost.factored && n <= 16384 && 32 * width >= n) {
    cost.flops += 8 * n * width * width;
    cost.trapezoid = true;
  }
  const bool exact = has_rule(task, "pseudoinverse") && learning->lambda == 0 &&
                     !km_weights_are_altered(learning) && plain;
  cost.flops += 16 * n * fmin(width, n / 2) * (exact ? fmin(16, p) : p);
  return cost;
}

/* Of a surrogate's evaluation, in flops. */
static double transforms(const km_task *task) { return 1200 * (double)task->patterns.n; }

double km_shard_build_cost(const km_task *task) {
  if (km_task_is_surrogate(task)) return 0.3 + 20 * transforms(task) / 50e9;
  const double elements = (double)task->patterns.n * (double)task->patterns.count;
  return 1e-4 + (2 * cost_of(task).flops + 2000 * elements) / 50e9;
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
  const network_cost cost = cost_of(task);
  const double n = (double)task->patterns.n, width = cost.width;
  double elements = (cost.dense ? 1 : 2) * n * width;
  if (cost.trapezoid) elements -= width * (width - 1);
  if (cost.has_middle) elements += width * width;

  const double drift = M_PI * dynamics->cycles * dynamics->frequency_spread;
  const bool in_double = dynamics->precision == KM_DOUBLE ||
                         (dynamics->integrator == KM_ADAPTIVE && 1 + drift * drift > 30);
  const bool real =
      has_rule(task, "given") ? !task->weight_extent.is_complex : task->patterns.levels == 2;
  const double evaluation = ((real ? 4 : 6) * elements + 100 * n + 2000) * (in_double ? 2 : 1);
  const bool moves = width > 0 || km_moves_uncoupled(dynamics);
  return (moves * evaluation_count(dynamics) * evaluation + 1500 * n) / 50e9 *
         (double)km_task_trial_count(task);
}

double km_shard_task_cost(const km_task *task) {
  return run_cost(task) * (km_task_has_search(task) ? (double)task->search.steps : 1);
}
