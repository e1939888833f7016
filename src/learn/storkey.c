/* Storkey's rule. J is Hermitian with a zero diagonal, so with g = Ju a step comes to
 *
 *     J <- (1 + 2/N) J + (uv' + vu') / N,    v = u/2 - g,
 *
 * and then the diagonal is cleared again. Each pattern thus adds two columns to each factor. */
#include "coupling/factored.h"
#include "learn/lapack.h"
#include "learn/rule.h"

#include <stdlib.h>

/* J = growth (L R' + D) while it is being learned. */
typedef struct {
  km_matrix left, right;
  double growth;
  double complex *diagonal, *overlaps;
} partial_coupling;

static void learn_pattern(partial_coupling *state, const km_phases *patterns, size_t pattern) {
  const double complex one = 1, zero = 0;
  const km_matrix *left = &state->left, *right = &state->right;
  const km_grid *grid = left->grid;
  const size_t known = 2 * pattern;
  const int rows = (int)left->local_rows, stride = (int)left->stride;
  double complex *v = km_matrix_column(right, known), *u = km_matrix_column(right, known + 1);

  km_matrix spin = km_matrix_left(right, 1);
  spin.data = u;
  km_fill_spins(patterns, pattern, 1, &spin);
  for (size_t k = 0; k < known; k++) state->overlaps[k] = 0; /* zgemv skips an empty matrix. */
  cblas_zgemv(CblasColMajor, CblasConjTrans, rows, (int)known, &one, right->data, stride, u, 1,
              &zero, state->overlaps, 1);
  grid->sum(grid, (double *)state->overlaps, 2 * known);
  cblas_zgemv(CblasColMajor, CblasNoTrans, rows, (int)known, &one, left->data, stride,
              state->overlaps, 1, &zero, v, 1);

  const double n = (double)left->rows, before = state->growth;
  state->growth *= 1 + 2 / n;
  const double weight = 1 / (n * state->growth);
  for (size_t i = 0; i < left->local_rows; i++) {
    double complex *diagonal = &state->diagonal[km_cyclic_global(grid->rows, i)];
    v[i] = u[i] / 2 - before * (v[i] + *diagonal * u[i]);
    km_matrix_column(left, known)[i] = weight * u[i];
    km_matrix_column(left, known + 1)[i] = weight * v[i];
    *diagonal -= 2 * weight * creal(u[i] * conj(v[i]));
  }
}

static km_status train(const km_learning_problem *problem, km_coupling *coupling,
                       km_learn_report *report, km_error *err) {
  const size_t n = problem->patterns->n, count = problem->patterns->count;
  const km_grid *grid = problem->grid;
  partial_coupling state = {
      .growth = 1,
      .diagonal = km_grid_allocate(grid, n + 2 * count + 1, sizeof *state.diagonal, err)};
  if (!state.diagonal) return KM_ERR_MEMORY;
  state.overlaps = state.diagonal + n;
  km_status status = km_matrix_create(grid, n, 2 * count, &state.left, err);
  if (status == KM_OK) status = km_matrix_create(grid, n, 2 * count, &state.right, err);
  for (size_t pattern = 0; pattern < count && status == KM_OK; pattern++) {
    learn_pattern(&state, problem->patterns, pattern);
    status = km_problem_check_stop(problem, err);
  }
  free(state.diagonal);
  if (status == KM_OK)
    status = km_factored_create(&state.left, &state.right, state.growth, coupling, err);
  if (status == KM_OK) km_factored_zero_diagonal(coupling);
  km_matrix_destroy(&state.left);
  km_matrix_destroy(&state.right);
  report->sweeps = 1;
  return status;
}

static km_learn_cost estimate(const km_learn_settings *settings, double n, double count) {
  (void)settings;
  const double bytes = KM_COMPLEX_BYTES * 4 * n * count;
  const double memory_bound = 6; /* Matrix-vector products run this far below matrix products. */
  return (km_learn_cost){.shape = {.form = &km_factored_form, .width = 2 * (size_t)count},
                         .flops = memory_bound * 16 * n * count * count,
                         .spread_bytes = bytes,
                         .kept_bytes = bytes};
}

static double passes(const km_learn_settings *settings, double links, double count) {
  (void)settings, (void)links, (void)count;
  return 6;
}

const km_rule km_storkey = {.name = "storkey",
                            .by_rows = true,
                            .train = train,
                            .estimate = estimate,
                            .frozen_cost = km_frozen_storkey,
                            .on_graph = {km_storkey_on_graph, .passes = passes}};
