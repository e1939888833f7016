/* Rule I is the perceptron rule: a row takes a Hebbian step if a pattern is under the margin. */
#include "learn/sweeps.h"

#include <math.h>

static void decide(const km_learn_settings *settings, size_t count, const double complex *gained,
                   double complex *stability) {
  (void)gained;
  /* Binary patterns meet the margin exactly, and rounding must not decide those ties. */
  const double enough = settings->margin - 1e-9;
  for (size_t i = 0; i < count; i++) stability[i] = creal(stability[i]) < enough;
}

static const km_sweep_rule rule = {.decide = decide, .tolerance = 0.5, .zero_diagonal = true};

static km_status train_on_graph(const km_wiring *wiring, km_error *err) {
  return km_sweep_on_graph(wiring, &rule, err);
}

static km_status train(const km_learning_problem *problem, km_coupling *coupling,
                       km_learn_report *report, km_error *err) {
  return km_sweep(problem, &rule, coupling, report, err);
}

static double expected_sweeps(const km_learn_settings *settings, double n, double count) {
  const double typical = count < n ? 10 / pow(1 - count / n, 2) : INFINITY;
  return fmin(typical, (double)settings->max_sweeps);
}

static km_learn_cost estimate(const km_learn_settings *settings, double n, double count) {
  return km_sweep_estimate(n, count, expected_sweeps(settings, n, count));
}

const km_rule km_diederich_opper_1 = {
    .name = "diederich-opper-1",
    .aliases = {"diederichopperi", "do1", "doi", "rule1", "rulei"},
    .reads = KM_READS_MARGIN | KM_READS_MAX_SWEEPS,
    .by_rows = true,
    .may_be_one_way = true,
    .train = train,
    .estimate = estimate,
    .frozen_cost = km_frozen_diederich_opper_1,
    .on_graph = {train_on_graph, .passes = expected_sweeps}};
