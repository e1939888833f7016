/* Rule II: a row takes the step that makes the pattern an exact fixed point. It converges to the
 * projector Pi, or with the diagonal held at zero to Pi_ij / (1 - Pi_ii). */
#include "learn/projector.h"
#include "learn/sweeps.h"

#include <math.h>
#include <stdlib.h>

static const double least_freedom = 1e-9; /* A row with 1 - Pi_ii below this has no limit. */

static void decide(const km_learn_settings *settings, size_t count, const double complex *gained,
                   double complex *stability) {
  const double lambda = settings->lambda, damping = 1 / (1 + lambda);
  for (size_t i = 0; i < count; i++)
    stability[i] = (1 - stability[i] - lambda * gained[i]) * damping;
}

/* Turns the projector into the limit with a zero diagonal, and marks the rows that have none. */
static km_status take_limit(km_coupling *coupling, bool *frozen, km_learn_report *report,
                            km_error *err) {
  const size_t n = coupling->shape.n;
  double complex *product = km_grid_allocate(coupling->grid, n, sizeof *product, err);
  if (!product) return KM_ERR_MEMORY;
  km_coupling_diagonal(coupling, product);
  double fastest = 0;
  for (size_t i = 0; i < n; i++) {
    const double freedom = creal(1 - coupling->diagonal[i] - coupling->scale[i] * product[i]);
    frozen[i] = freedom < least_freedom;
    report->unlearnable_rows += frozen[i];
    coupling->scale[i] = frozen[i] ? 0 : coupling->scale[i] / freedom;
    coupling->diagonal[i] = -coupling->scale[i] * product[i];
    fastest = fmax(fastest, fabs(coupling->scale[i]));
  }
  free(product);
  coupling->spectrum.is_projector = false;
  coupling->spectrum.norm *= fastest;
  coupling->spectrum.deficit *= fastest;
  return KM_OK;
}

static km_status iterate(const km_learning_problem *problem, const bool *frozen,
                         km_coupling *coupling, km_learn_report *report, km_error *err) {
  const km_sweep_rule rule = {.decide = decide,
                              .tolerance = problem->settings->tolerance,
                              .zero_diagonal = problem->settings->diagonal == KM_DIAGONAL_ZERO,
                              .frozen = report->unlearnable_rows ? frozen : NULL};
  const km_status status = km_sweep(problem, &rule, coupling, report, err);
  /* Near its limit, J is the projector with scaled rows, so it has no negative eigenvalues. */
  coupling->spectrum.knows_deficit = report->converged;
  return status;
}

/* Even the iterative method builds the projector, to find the rows that would grow without end. */
static km_status train(const km_learning_problem *problem, km_coupling *coupling,
                       km_learn_report *report, km_error *err) {
  bool *frozen = km_grid_allocate(problem->grid, problem->patterns->n, sizeof *frozen, err);
  if (!frozen) return KM_ERR_MEMORY;
  km_status status = km_projector_create(problem, coupling, &report->rank, err);
  if (status == KM_OK && problem->settings->diagonal == KM_DIAGONAL_ZERO)
    status = take_limit(coupling, frozen, report, err);
  if (status == KM_OK && problem->settings->method == KM_METHOD_ITERATE) {
    km_coupling_destroy(coupling);
    status = iterate(problem, frozen, coupling, report, err);
  }
  free(frozen);
  if (report->unlearnable_rows) report->converged = false;
  return status;
}

static km_status train_on_graph(const km_wiring *wiring, km_error *err) {
  const km_learn_settings *settings = wiring->problem->settings;
  const km_sweep_rule rule = {decide, settings->tolerance,
                              .zero_diagonal = settings->diagonal == KM_DIAGONAL_ZERO};
  return settings->method == KM_METHOD_LIMIT ? km_fit_on_graph(wiring, err)
                                             : km_sweep_on_graph(wiring, &rule, err);
}

static double passes(const km_learn_settings *settings, double links, double count) {
  if (settings->method == KM_METHOD_LIMIT) return 8 + fmin(count, links) / 4;
  const double typical = count < links ? 40 / pow(1 - count / links, 2) : INFINITY;
  return 2 * fmin(typical, (double)settings->max_sweeps);
}

static km_learn_cost estimate(const km_learn_settings *settings, double n, double count) {
  const km_learn_cost projector = km_projector_estimate(settings, n, count);
  if (settings->method == KM_METHOD_LIMIT) return projector;
  const double load = count / n;
  const double typical = load < 1 ? 40 / pow(1 - load, 2) : settings->lambda > 0 ? INFINITY : 1;
  km_learn_cost cost = km_sweep_estimate(n, count, fmin(typical, (double)settings->max_sweeps));
  cost.flops += projector.flops;
  cost.spread_bytes = fmax(cost.spread_bytes, projector.spread_bytes);
  cost.svd_bytes = projector.svd_bytes;
  return cost;
}

const km_rule km_diederich_opper_2 = {
    .name = "diederich-opper-2",
    .aliases = {"diederichopperii", "do2", "doii", "rule2", "ruleii"},
    .reads = KM_READS_LAMBDA | KM_READS_DIAGONAL | KM_READS_METHOD | KM_READS_TOLERANCE |
             KM_READS_MAX_SWEEPS,
    .by_rows = true,
    .projects = true,
    .may_be_one_way = true,
    .train = train,
    .estimate = estimate,
    .frozen_cost = km_frozen_diederich_opper_2,
    .on_graph = {train_on_graph, .passes = passes}};
