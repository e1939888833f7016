/* The rules of Diederich and Opper on a graph, where each row of J is learned independently. */
#include "base/allocation.h"
#include "learn/lapack.h"
#include "learn/sweeps.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The problem of one row i: find weights x with sum over k of x_k a_k = 1 in every pattern. */
typedef struct {
  const km_wiring *wiring;
  size_t width; /* The number of unknowns: the row's links, and the diagonal if that is learned. */
  double complex *a;        /* The coefficients chi_i u_k, `width` of them for each pattern. */
  double complex *x, *work; /* The weights, which start at zero, and the solver's workspace. */
  int64_t sweeps;
  bool converged;
} row_problem;

typedef km_status row_fn(const km_sweep_rule *rule, row_problem *row, km_error *err);

static void pose_row(row_problem *p, km_sparse_row row, bool learns_diagonal) {
  const km_wiring *wiring = p->wiring;
  const double complex *own = km_wiring_spins(wiring, row.index);
  p->width = row.count - !learns_diagonal;
  for (size_t k = 0, place = 0; k < row.count; k++) {
    if (!learns_diagonal && (size_t)row.columns[k] == row.index) continue;
    const double complex *other = km_wiring_spins(wiring, (size_t)row.columns[k]);
    for (size_t mu = 0; mu < wiring->count; mu++)
      p->a[mu * p->width + place] = km_product(conj(own[mu]), other[mu]);
    p->x[place++] = 0;
  }
  p->sweeps = 0;
  p->converged = true;
}

static void store_row(const row_problem *p, km_sparse_row row, bool learns_diagonal) {
  for (size_t k = 0, place = 0; k < row.count; k++)
    if (learns_diagonal || (size_t)row.columns[k] != row.index) row.weights[k] = p->x[place++];
}

/* Solves this rank's rows one by one, each with a workspace of `work_size` numbers. Reports the
 * most sweeps that any row took, and in `unlearnable_rows` how many rows did not converge. */
static km_status solve_rows(const km_wiring *wiring, bool learns_diagonal, size_t work_size,
                            row_fn *solve, const km_sweep_rule *rule, km_error *err) {
  const km_learning_problem *problem = wiring->problem;
  const km_grid *grid = problem->grid;
  const size_t size = km_times(wiring->widest, wiring->count);
  double complex *memory = km_grid_allocate(grid, km_plus(km_plus(size, wiring->widest), work_size),
                                            sizeof *memory, err);
  if (!memory) return KM_ERR_MEMORY;
  row_problem p = {wiring, .a = memory, .x = memory + size, .work = memory + size + wiring->widest};
  double sweeps = 0, failures = 0;
  km_status status = KM_OK;
  for (size_t own = 0; own < km_sparse_own_rows(wiring->coupling) && status == KM_OK; own++) {
    const km_sparse_row row = km_sparse_own_row(wiring->coupling, own);
    pose_row(&p, row, learns_diagonal);
    status = solve(rule, &p, err);
    store_row(&p, row, learns_diagonal);
    sweeps = fmax(sweeps, (double)p.sweeps);
    failures += !p.converged;
    if (status == KM_OK) status = km_problem_look_for_stop(problem, err);
  }
  free(memory);
  if (problem->wait_for_all) problem->wait_for_all(problem->context);
  status = grid->agree(grid, status, err);
  if (status != KM_OK) return status;
  grid->sum(grid, &failures, 1);
  wiring->report->sweeps = (int64_t)grid->largest(grid, sweeps);
  wiring->report->unlearnable_rows = (size_t)failures;
  wiring->report->converged = failures == 0;
  return KM_OK;
}

static double complex stability_of(const row_problem *p, const double complex *a) {
  double complex sum = 0;
  for (size_t k = 0; k < p->width; k++) sum += km_product(p->x[k], a[k]);
  return sum;
}

static km_status sweep_row(const km_sweep_rule *rule, row_problem *p, km_error *err) {
  const km_wiring *wiring = p->wiring;
  const km_learn_settings *settings = wiring->problem->settings;
  double complex *gained = memset(p->work, 0, wiring->count * sizeof *gained);
  km_status status = KM_OK;
  for (p->converged = false;
       !p->converged && p->sweeps < settings->max_sweeps && status == KM_OK;) {
    double largest_square = 0;
    for (size_t mu = 0; mu < wiring->count; mu++) {
      const double complex *a = p->a + mu * p->width;
      double complex delta = stability_of(p, a);
      rule->decide(settings, 1, &gained[mu], &delta);
      if (delta == 0) continue;
      gained[mu] += delta;
      largest_square = fmax(largest_square, km_squared(delta));
      delta /= (double)wiring->widest;
      for (size_t k = 0; k < p->width; k++) p->x[k] += km_product(delta, conj(a[k]));
    }
    p->converged = sqrt(largest_square) < rule->tolerance;
    if (++p->sweeps % 256 == 0) status = km_problem_look_for_stop(wiring->problem, err);
    if (p->width == 0) break; /* With no links, no sweep changes it. */
  }
  return status;
}

km_status km_sweep_on_graph(const km_wiring *wiring, const km_sweep_rule *rule, km_error *err) {
  const km_status status =
      solve_rows(wiring, !rule->zero_diagonal, wiring->count, sweep_row, rule, err);
  wiring->report->unlearnable_rows = 0; /* Rows that did not converge may only need more sweeps. */
  return status;
}

/* In LAPACK's order `a` is B = A^T, of `width` x P, and the equations are B^T x = 1. So conj(x) is
 * B (B'B + ridge)^-1 1, which is also (BB' + ridge)^-1 B 1. This takes the smaller matrix, and
 * gives up if its pivots say that the normal equations would lose too many digits. */
static bool fit_by_cholesky(row_problem *p, double ridge) {
  const double complex one = 1, zero = 0;
  const int width = (int)p->width, count = (int)p->wiring->count;
  const bool is_wide = count <= width;
  const int order = is_wide ? count : width;
  double complex *ones = p->work, *gram = ones + count;
  cblas_zherk(CblasColMajor, CblasUpper, is_wide ? CblasConjTrans : CblasNoTrans, order,
              is_wide ? width : count, 1, p->a, width, 0, gram, order);
  for (size_t k = 0; k < (size_t)order; k++) gram[k * (size_t)(order + 1)] += ridge;
  const double least_pivot = 1e-3 * creal(gram[0]); /* The diagonal elements are all equal. */
  if (LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'U', order, gram, order) != 0) return false;
  for (size_t k = 0; k < (size_t)order; k++)
    if (km_squared(gram[k * (size_t)(order + 1)]) < least_pivot) return false;

  for (int mu = 0; mu < count; mu++) ones[mu] = 1;
  if (is_wide) LAPACKE_zpotrs_work(LAPACK_COL_MAJOR, 'U', order, 1, gram, order, ones, order);
  cblas_zgemv(CblasColMajor, CblasNoTrans, width, count, &one, p->a, width, ones, 1, &zero, p->x,
              1);
  if (!is_wide) LAPACKE_zpotrs_work(LAPACK_COL_MAJOR, 'U', order, 1, gram, order, p->x, order);
  for (size_t k = 0; k < p->width; k++) p->x[k] = conj(p->x[k]);
  return true;
}

/* A = U S V', and x = V S (S^2 + ridge)^-1 U' 1. */
static km_status fit_by_svd(row_problem *p, double ridge, km_error *err) {
  const size_t width = p->width, count = p->wiring->count, order = km_min(width, count);
  double complex *conjugate_v = p->work, *transposed_u = conjugate_v + width * count;
  double *values = (double *)(transposed_u + order * count);
  memcpy(conjugate_v, p->a, width * count * sizeof *p->a);
  const int info =
      LAPACKE_zgesvd(LAPACK_COL_MAJOR, 'O', 'S', (int)width, (int)count, conjugate_v, (int)width,
                     values, NULL, 1, transposed_u, (int)order, values + order);
  for (size_t j = 0; info == 0 && j < order && values[j] > 1e-10 * values[0]; j++) {
    double complex share = 0;
    for (size_t mu = 0; mu < count; mu++) share += conj(transposed_u[j + mu * order]);
    share *= values[j] / (values[j] * values[j] + ridge);
    for (size_t k = 0; k < width; k++) p->x[k] += share * conj(conjugate_v[k + j * width]);
  }
  return km_lapack_status(info, "LAPACK's SVD", err);
}

static km_status fit_row(const km_sweep_rule *rule, row_problem *p, km_error *err) {
  (void)rule;
  const double ridge = p->wiring->problem->settings->lambda * (double)p->wiring->widest;
  const km_status status =
      p->width == 0 || fit_by_cholesky(p, ridge) ? KM_OK : fit_by_svd(p, ridge, err);
  for (size_t mu = 0; mu < p->wiring->count && ridge == 0; mu++)
    p->converged &= km_squared(1 - stability_of(p, p->a + mu * p->width)) < 1e-12;
  return status;
}

km_status km_fit_on_graph(const km_wiring *wiring, km_error *err) {
  const size_t work_size = km_times(km_times(2, wiring->widest + 1), wiring->count);
  const bool learns_diagonal = wiring->problem->settings->diagonal == KM_DIAGONAL_KEEP;
  return solve_rows(wiring, learns_diagonal, work_size, fit_row, NULL, err);
}
