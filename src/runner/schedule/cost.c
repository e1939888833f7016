#include "runner/schedule/cost.h"

#include "dynamics/engine.h"

static const double flops_per_second = 50e9;

km_learn_cost km_task_learning(const km_task *task) {
  const km_pattern_settings *patterns = &task->patterns;
  return km_learn_estimate(&task->learning, (size_t)patterns->n, (size_t)patterns->count,
                           patterns->levels == 2);
}

double km_build_cost(const km_task *task) {
  const double elements = (double)task->patterns.n * (double)task->patterns.count;
  return 1e-4 + (2 * km_task_learning(task).flops + 2000 * elements) / flops_per_second;
}

static double evaluations_of(const km_task *task) {
  const km_dynamics_settings *dynamics = &task->dynamics;
  if (dynamics->integrator == KM_ADAPTIVE)
    return 30 + dynamics->cycles * (4 + 370 * dynamics->frequency_spread);
  return dynamics->cycles * (double)dynamics->steps_per_cycle *
         (dynamics->integrator == KM_RK4 ? 4 : 1);
}

double km_trial_cost(const km_task *task) {
  const km_coupling_shape shape = km_task_learning(task).shape;
  const double n = (double)shape.n;
  const double evaluation = (km_evaluation_flops(&shape) + 100 * n + 2000) *
                            (km_working_precision(&task->dynamics) == KM_DOUBLE ? 2 : 1);
  const bool moves = shape.width > 0 || task->dynamics.frequency_spread != 0 ||
                     task->dynamics.second_harmonic != 0;
  return (moves * evaluations_of(task) * evaluation + 1500 * n) / flops_per_second;
}

/* A file is filled once when it is laid out, and again with results. */
static double writing_cost(double bytes) { return 2e-5 + 2 * bytes / 1e9; }

double km_network_saving_cost(const km_task *task, unsigned save) {
  const double n = (double)task->patterns.n, count = (double)task->patterns.count;
  double cost = 0;
  if (save & KM_SAVE_PATTERNS)
    cost += 250 * n * count / flops_per_second + writing_cost(8 * n * count);
  if (save & KM_SAVE_WEIGHTS) {
    const km_coupling_shape shape = km_task_learning(task).shape;
    const double width = shape.form == KM_DENSE ? 0 : (double)shape.width;
    cost += n * n * (16 * width + 1000) / flops_per_second + writing_cost(16 * n * n);
  }
  return cost;
}

double km_trial_saving_cost(const km_task *task, unsigned save) {
  const double n = (double)task->patterns.n, count = (double)task->patterns.count;
  double cost = 0;
  if (save & KM_SAVE_STATES) cost += 1000 * n / flops_per_second + 2 * writing_cost(8 * n);
  if (save & KM_SAVE_TRAJECTORIES)
    cost += (double)task->samples * 600 * n / flops_per_second +
            writing_cost(8 * (double)task->samples);
  if (save & KM_SAVE_OVERLAPS)
    cost += count * (90 * n + 2000) / flops_per_second + writing_cost(12 * count);
  return cost;
}

/* Below these sizes a network is built in about a second and a copy for each rank is small. */
int km_task_builder(const km_task *task, int ranks) {
  if (task->builder != KM_BUILDER_AUTO) return task->builder;
  const bool large = task->patterns.n > 2048 && km_task_learning(task).spread_bytes > 0x1p26;
  return large && ranks > 1 ? KM_BUILDER_DISTRIBUTED : KM_BUILDER_LOCAL;
}
