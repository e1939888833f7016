/* The costs of shards. They use nothing of the forecasts, which follow the program's speed. */
#include "dynamics/terms.h"
#include "network/kind.h"

#include <math.h>

/* Returns the rule's cost, with the steps that follow any rule. */
static km_frozen_cost cost_of(const km_learn_settings *learning, double n, double p,
                              bool *trapezoid) {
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

static double evaluation_count(const km_dynamics_settings *dynamics) {
  if (dynamics->integrator == KM_ADAPTIVE && dynamics->temperature > 0)
    return 4 * M_PI * dynamics->cycles * sqrt(6 + 300 * dynamics->temperature);
  if (dynamics->integrator == KM_ADAPTIVE)
    return 30 + dynamics->cycles * (4 + 370 * dynamics->frequency_spread);
  return dynamics->cycles * (double)dynamics->steps_per_cycle *
         (dynamics->integrator == KM_RK4 ? 4 : 1);
}

km_shard_cost km_shard_cost_of_surrogate(const km_recipe *recipe,
                                         const km_dynamics_settings *dynamics) {
  const double evaluation = 1200 * (double)recipe->patterns.n;
  return (km_shard_cost){0.3 + 20 * evaluation / 50e9,
                         (evaluation_count(dynamics) + 1) * evaluation / 50e9};
}

km_shard_cost km_shard_cost_of_matrix(const km_recipe *recipe,
                                      const km_dynamics_settings *dynamics) {
  const double n = (double)recipe->patterns.n, p = (double)recipe->patterns.count;
  const double entries = (double)km_recipe_entries(recipe);
  bool trapezoid;
  const km_frozen_cost cost = cost_of(&recipe->learning, n, p, &trapezoid);
  const double width = cost.width;
  double elements = (cost.dense ? 1 : 2) * n * width;
  if (trapezoid) elements -= width * (width - 1);
  if (cost.has_middle) elements += width * width;
  if (entries > 0) elements = 2 * entries;

  const double drift = M_PI * dynamics->cycles * dynamics->frequency_spread;
  const bool in_double = dynamics->precision == KM_DOUBLE ||
                         (dynamics->integrator == KM_ADAPTIVE && 1 + drift * drift > 30);
  const bool real = km_kind_of(recipe)->is_real(recipe);
  const double evaluation = ((real ? 4 : 6) * elements + 100 * n + 2000) * (in_double ? 2 : 1);
  const bool moves = width > 0 || entries > 0 || km_moves_uncoupled(dynamics);
  const double building = entries > 0 ? 4000 * entries * p : 2 * cost.flops + 2000 * (n * p);
  return (km_shard_cost){1e-4 + building / 50e9,
                         (moves * evaluation_count(dynamics) * evaluation + 1500 * n) / 50e9};
}
