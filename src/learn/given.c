/* Nothing is learned: J comes from outside, and need not be Hermitian. */
#include "coupling/dense.h"
#include "learn/rule.h"

/* The real part of the diagonal moves nothing, so it goes to D, where it cannot add to the rounding
 * errors or the stiffness. The imaginary part is a drift. It stays, and counts towards the norm. */
static void set_real_diagonal_apart(km_coupling *dense) {
  for (size_t i = 0; i < dense->shape.n; i++) {
    double complex *weight = km_matrix_element(km_dense_matrix(dense), i, i);
    if (!weight) continue;
    dense->diagonal[i] = creal(*weight);
    *weight -= creal(*weight);
  }
  dense->grid->sum(dense->grid, (double *)dense->diagonal, 2 * dense->shape.n);
}

static km_status train(const km_learning_problem *problem, km_coupling *coupling,
                       km_learn_report *report, km_error *err) {
  (void)report;
  const km_grid *grid = problem->grid;
  km_status status = km_dense_create(grid, problem->patterns->n, coupling, err);
  if (status != KM_OK) return status;
  coupling->spectrum.is_arbitrary = true;
  status = problem->read_weights(problem->weight_source, km_dense_matrix(coupling), err);
  status = grid->agree(grid, status, err);
  if (status == KM_OK) set_real_diagonal_apart(coupling);
  return status;
}

static km_learn_cost estimate(const km_learn_settings *settings, double n, double count) {
  (void)settings, (void)count;
  const double bytes = KM_COMPLEX_BYTES * n * n;
  return (km_learn_cost){.shape = {.form = &km_dense_form, .width = (size_t)n},
                         .flops = 1000 * n * n, /* Finding the norm, which memory limits. */
                         .spread_bytes = bytes,
                         .kept_bytes = bytes};
}

const km_rule km_given = {.name = "given",
                          .reads = KM_READS_WEIGHTS,
                          .train = train,
                          .estimate = estimate,
                          .frozen_cost = km_frozen_given};
