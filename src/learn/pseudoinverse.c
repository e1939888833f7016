/* The pseudoinverse rule: J = X^+ X, where the rows of X are the patterns' spins. */
#include "learn/higher_order.h"
#include "learn/projector.h"

#include <math.h>

static km_status train(const km_learning_problem *problem, km_coupling *coupling,
                       km_learn_report *report, km_error *err) {
  if (problem->settings->order > 1) return km_higher_order_learn(problem, true, coupling, err);
  return km_projector_create(problem, coupling, &report->rank, err);
}

static km_learn_cost estimate(const km_learn_settings *settings, double n, double count) {
  if (settings->order > 1) return km_higher_order_estimate(true, n, count);
  return km_projector_estimate(settings, n, count);
}

static double passes(const km_learn_settings *settings, double links, double count) {
  /* Hermitian weights have half the unknowns, and lattices converge slowly near the end. */
  const double load = 2 * count / links, typical = load < 1 ? 40 / pow(1 - load, 3) : INFINITY;
  return 3 * fmin(typical, (double)settings->max_sweeps);
}

const km_rule km_pseudoinverse = {.name = "pseudoinverse",
                                  .aliases = {"pinv", "projection", "projector", "moorepenrose"},
                                  .reads = KM_READS_LAMBDA | KM_READS_ORDER,
                                  .exact = true,
                                  .projects = true,
                                  .train = train,
                                  .estimate = estimate,
                                  .frozen_cost = km_frozen_pseudoinverse,
                                  .on_graph = {km_pseudoinverse_on_graph,
                                               KM_READS_TOLERANCE | KM_READS_MAX_SWEEPS, passes,
                                               .arrays = 5}};
