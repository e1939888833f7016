/* J = X'X / P, which is already a product of two thin factors. */
#include "learn/higher_order.h"

static km_status train(const km_learning_problem *problem, km_coupling *coupling,
                       km_learn_report *report, km_error *err) {
  (void)report;
  if (problem->settings->order > 1) return km_higher_order_create(problem, false, coupling, err);
  km_matrix spins;
  const km_status status = km_problem_spins(problem, &spins, err);
  if (status != KM_OK) return status;
  return km_coupling_create(&spins, 1 / (double)problem->patterns->count, coupling, err);
}

static km_learn_cost estimate(const km_learn_settings *settings, double n, double count) {
  if (settings->order > 1) return km_higher_order_estimate(false, n, count);
  const double bytes = KM_COMPLEX_BYTES * n * count;
  return (km_learn_cost){.shape = {.form = KM_HERMITIAN, .width = (size_t)count},
                         .spread_bytes = bytes,
                         .kept_bytes = bytes};
}

const km_rule km_hebbian = {.name = "hebbian",
                            .aliases = {"hebb", "hopfield"},
                            .reads = KM_READS_ORDER,
                            .train = train,
                            .estimate = estimate};
