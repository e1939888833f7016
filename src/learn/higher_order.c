#include "learn/higher_order.h"

#include "learn/factor.h"
#include "learn/projector.h"

#include <math.h>
#include <stdlib.h>

static double complex power(double complex z, int exponent) {
  double complex result = 1;
  while (exponent-- > 0) result *= z;
  return result;
}

/* to = (from / N)^order, element by element. */
static void raise_overlaps(const km_coupling_shape *shape, const km_matrix *from, km_matrix *to) {
  for (size_t j = 0; j < from->local_columns; j++)
    for (size_t i = 0; i < from->local_rows; i++)
      km_matrix_column(to, j)[i] =
          power(km_matrix_column(from, j)[i] / (double)shape->n, shape->order);
}

static km_status create_k(const km_coupling *coupling, km_matrix *k, km_error *err) {
  const km_matrix *u = &coupling->left;
  const km_status status = km_matrix_create(u->grid, u->columns, u->columns, k, err);
  if (status != KM_OK) return status;
  u->grid->algebra->multiply('C', u, 'N', u, k);
  raise_overlaps(&coupling->shape, k, k);
  return KM_OK;
}

/* Both routes find a root W, with WW' = K^+, and the norm of K^+. This one may leave none. */
static km_status try_cholesky_root(km_coupling *coupling, km_matrix *root, km_error *err) {
  const size_t count = coupling->shape.width;
  km_matrix k;
  double condition = INFINITY;
  km_status status = create_k(coupling, &k, err);
  if (status == KM_OK) status = km_cholesky(&k, (double)count, &condition, err);
  if (status == KM_OK && condition < 0.01 / KM_RANK_CUTOFF) {
    status = km_matrix_create(k.grid, count, count, root, err);
    if (status == KM_OK) {
      km_matrix_add_diagonal(root, 0, 1);
      k.grid->algebra->divide(root, 'N', &k);
      coupling->shape.error_gain = condition / (double)count;
    }
  }
  km_matrix_destroy(&k);
  return status;
}

static km_status find_spectral_root(km_coupling *coupling, km_matrix *root, km_error *err) {
  km_matrix k;
  double *values;
  km_status status = create_k(coupling, &k, err);
  if (status == KM_OK) status = km_singular_basis(&k, KM_RANK_CUTOFF, root, &values, err);
  if (status != KM_OK) return status;
  coupling->shape.error_gain = 1 / values[root->columns - 1];
  for (size_t j = 0; j < root->columns; j++) values[j] = 1 / sqrt(values[j]);
  km_matrix_scale_columns(root, values);
  free(values);
  return KM_OK;
}

static km_status invert_k(km_coupling *coupling, km_error *err) {
  const size_t count = coupling->shape.width;
  km_matrix root = {0};
  km_status status = try_cholesky_root(coupling, &root, err);
  if (status == KM_OK && !root.data) status = find_spectral_root(coupling, &root, err);
  if (status == KM_OK) status = km_matrix_create(root.grid, count, count, &coupling->middle, err);
  if (status == KM_OK) root.grid->algebra->multiply('N', &root, 'C', &root, &coupling->middle);
  km_matrix_destroy(&root);
  return status;
}

km_status km_higher_order_create(const km_learning_problem *problem, bool decorrelate,
                                 km_coupling *coupling, km_error *err) {
  const double scale =
      decorrelate ? 1 : (double)problem->patterns->n / (double)problem->patterns->count;
  km_matrix spins;
  km_status status = km_problem_spins(problem, &spins, err);
  if (status == KM_OK) status = km_coupling_create(&spins, scale, coupling, err);
  if (status != KM_OK) return status;
  coupling->shape.form = KM_HIGHER_ORDER;
  coupling->shape.order = (int)problem->settings->order;
  coupling->shape.has_middle = decorrelate;
  if (!decorrelate) return KM_OK;
  coupling->shape.norm = 1;
  return invert_k(coupling, err);
}

km_learn_cost km_higher_order_estimate(bool decorrelate, double n, double count) {
  const double square = decorrelate ? count * count : 0;
  return (km_learn_cost){
      .shape = {.form = KM_HIGHER_ORDER, .width = (size_t)count, .has_middle = decorrelate},
      .flops = square * (8 * n + 14 * count),
      .spread_bytes = KM_COMPLEX_BYTES * (n * count + 2 * square),
      .kept_bytes = KM_COMPLEX_BYTES * (n * count + square),
      .svd_bytes = KM_COMPLEX_BYTES * (n * count + 8 * square)};
}

km_status km_higher_order_middle(const km_coupling *coupling, km_matrix *overlaps, km_error *err) {
  const km_coupling_shape *shape = &coupling->shape;
  const km_grid *grid = overlaps->grid;
  km_matrix raised, mixed = {0};
  km_status status = km_matrix_create(grid, overlaps->rows, overlaps->columns, &raised, err);
  if (status == KM_OK && shape->has_middle)
    status = km_matrix_create(grid, overlaps->rows, overlaps->columns, &mixed, err);
  if (status == KM_OK) {
    raise_overlaps(shape, overlaps, &raised);
    if (shape->has_middle) grid->algebra->multiply('N', &coupling->middle, 'N', &raised, &mixed);
    for (size_t j = 0; j < overlaps->local_columns; j++) {
      const double complex *factor = km_matrix_column(shape->has_middle ? &mixed : &raised, j);
      double complex *m = km_matrix_column(overlaps, j);
      for (size_t i = 0; i < overlaps->local_rows; i++)
        m[i] = factor[i] * power(conj(m[i]) / (double)shape->n, shape->order - 1);
    }
  }
  km_matrix_destroy(&raised);
  km_matrix_destroy(&mixed);
  return status;
}
