/* Nothing is learned: J comes from outside, and need not be Hermitian. */
#include "learn/rule.h"

#include <math.h>

/* The real part of the diagonal moves nothing, so it goes to D, where it cannot add to the rounding
 * errors or the stiffness. The imaginary part is a drift. It stays, and counts towards the norm. */
static void set_real_diagonal_apart(km_coupling *dense) {
  const km_matrix *j = &dense->left;
  const km_grid *grid = j->grid;
  for (size_t column = 0; column < j->local_columns; column++) {
    const size_t index = km_cyclic_global(grid->columns, column);
    if (!km_cyclic_owns(grid->rows, index)) continue;
    double complex *weight = km_matrix_column(j, column) + km_cyclic_share(grid->rows, index);
    dense->diagonal[index] = creal(*weight);
    *weight -= creal(*weight);
  }
  grid->sum(grid, (double *)dense->diagonal, 2 * dense->shape.n);
}

static km_status train(const km_learning_problem *problem, km_coupling *coupling,
                       km_learn_report *report, km_error *err) {
  (void)report;
  const km_grid *grid = problem->grid;
  km_matrix j;
  km_status status = km_matrix_create(grid, problem->patterns->n, problem->patterns->n, &j, err);
  if (status == KM_OK) status = km_coupling_create(&j, 1, coupling, err);
  if (status != KM_OK) return status;
  coupling->shape.form = KM_DENSE;
  coupling->shape.is_arbitrary = true;
  coupling->shape.deficit = NAN;
  status = problem->read_weights(problem->weight_source, &coupling->left, err);
  status = grid->agree(grid, status, err);
  if (status == KM_OK) set_real_diagonal_apart(coupling);
  return status;
}

static km_learn_cost estimate(const km_learn_settings *settings, double n, double count) {
  (void)settings, (void)count;
  const double bytes = KM_COMPLEX_BYTES * n * n;
  return (km_learn_cost){.shape = {.form = KM_DENSE, .width = (size_t)n},
                         .flops = 1000 * n * n, /* Finding the norm, which memory limits. */
                         .spread_bytes = bytes,
                         .kept_bytes = bytes};
}

const km_rule km_given = {
    .name = "given", .reads = KM_READS_WEIGHTS, .train = train, .estimate = estimate};
