#include "learn/higher_order.h"

#include "coupling/higher_order.h"
#include "learn/factor.h"
#include "learn/projector.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
  km_matrix spins;
  int order;
  km_matrix root; /* A matrix B with B B' = K^+. */
  double norm;    /* An estimate of the 2-norm of K^+. */
} inversion;

static km_status create_k(const inversion *of, km_matrix *k, km_error *err) {
  const km_matrix *u = &of->spins;
  const km_status status = km_matrix_create(u->grid, u->columns, u->columns, k, err);
  if (status != KM_OK) return status;
  u->grid->algebra->multiply('C', u, 'N', u, k);
  km_raise_overlaps(k, u->rows, of->order, k);
  return KM_OK;
}

/* Finds `root` by Cholesky factorisation, or leaves it unset if K is close to singular. */
static km_status try_cholesky_root(inversion *of, km_error *err) {
  const size_t count = of->spins.columns;
  km_matrix k;
  double condition = INFINITY;
  km_status status = create_k(of, &k, err);
  if (status == KM_OK) status = km_cholesky(&k, (double)count, &condition, err);
  if (status == KM_OK && condition < 0.01 / KM_RANK_CUTOFF) {
    status = km_matrix_create(k.grid, count, count, &of->root, err);
    if (status == KM_OK) {
      km_matrix_add_diagonal(&of->root, 0, 1);
      k.grid->algebra->divide(&of->root, 'N', &k);
      of->norm = condition / (double)count;
    }
  }
  km_matrix_destroy(&k);
  return status;
}

static km_status find_spectral_root(inversion *of, km_error *err) {
  km_matrix k;
  double *values;
  km_status status = create_k(of, &k, err);
  if (status == KM_OK) status = km_singular_basis(&k, KM_RANK_CUTOFF, &of->root, &values, err);
  if (status != KM_OK) return status;
  of->norm = 1 / values[of->root.columns - 1];
  for (size_t j = 0; j < of->root.columns; j++) values[j] = 1 / sqrt(values[j]);
  km_matrix_scale_columns(&of->root, values);
  free(values);
  return KM_OK;
}

static km_status invert_k(inversion *of, km_matrix *inverse, km_error *err) {
  const km_grid *grid = of->spins.grid;
  const size_t count = of->spins.columns;
  km_status status = try_cholesky_root(of, err);
  if (status == KM_OK && !of->root.data) status = find_spectral_root(of, err);
  if (status == KM_OK) status = km_matrix_create(grid, count, count, inverse, err);
  if (status == KM_OK) grid->algebra->multiply('N', &of->root, 'C', &of->root, inverse);
  km_matrix_destroy(&of->root);
  return status;
}

km_status km_higher_order_learn(const km_learning_problem *problem, bool decorrelate,
                                km_coupling *coupling, km_error *err) {
  const double scale =
      decorrelate ? 1 : (double)problem->patterns->n / (double)problem->patterns->count;
  inversion of = {.order = (int)problem->settings->order, .norm = 1};
  km_matrix middle = {0};
  km_status status = km_problem_spins(problem, &of.spins, err);
  if (status == KM_OK && decorrelate) status = invert_k(&of, &middle, err);
  if (status == KM_OK)
    status = km_higher_order_create(&of.spins, &middle, of.order, scale, coupling, err);
  km_matrix_destroy(&of.spins);
  coupling->spectrum = (km_spectrum){
      .norm = 1, .knows_norm = decorrelate, .knows_deficit = true, .error_gain = of.norm};
  return status;
}

km_learn_cost km_higher_order_estimate(bool decorrelate, double n, double count) {
  const double square = decorrelate ? count * count : 0;
  return (km_learn_cost){
      .shape = {.form = &km_higher_order_form, .width = (size_t)count, .has_middle = decorrelate},
      .flops = square * (8 * n + 14 * count),
      .spread_bytes = KM_COMPLEX_BYTES * (n * count + 2 * square),
      .kept_bytes = KM_COMPLEX_BYTES * (n * count + square),
      .svd_bytes = KM_COMPLEX_BYTES * (n * count + 8 * square)};
}
