/* J = X'X / P, which is already a product of two thin factors. */
#include "coupling/factored.h"
#include "learn/higher_order.h"

#include <math.h>

static km_status train(const km_learning_problem *problem, km_coupling *coupling,
                       km_learn_report *report, km_error *err) {
  (void)report;
  if (problem->settings->order > 1) return km_higher_order_learn(problem, false, coupling, err);
  km_matrix spins;
  const double scale = 1 / (double)problem->patterns->count;
  km_status status = km_problem_spins(problem, &spins, err);
  if (status == KM_OK) status = km_factored_create(&spins, NULL, scale, coupling, err);
  coupling->spectrum.knows_deficit = true; /* No eigenvalue is negative. */
  return status;
}

static km_learn_cost estimate(const km_learn_settings *settings, double n, double count) {
  if (settings->order > 1) return km_higher_order_estimate(false, n, count);
  const double bytes = KM_COMPLEX_BYTES * n * count;
  return (km_learn_cost){.shape = {.form = &km_hermitian_form, .width = (size_t)count},
                         .spread_bytes = bytes,
                         .kept_bytes = bytes};
}

/* The norm comes from the patterns' covariance (the Marchenko-Pastur edge), or from their mean
 * spin, which is far from zero if the phases cover only half the circle. */
static double expected_norm(const km_learn_settings *settings, double n, double count,
                            bool has_mean) {
  const double edge = 1 + sqrt(n / count);
  return settings->order > 1 ? 1 : fmin(fmax(edge * edge, has_mean ? 0.35 * n : 0), n);
}

const km_rule km_hebbian = {.name = "hebbian",
                            .aliases = {"hebb", "hopfield"},
                            .reads = KM_READS_ORDER,
                            .train = train,
                            .estimate = estimate,
                            .frozen_cost = km_frozen_hebbian,
                            .expected_norm = expected_norm,
                            .on_graph.train = km_hebbian_on_graph};
