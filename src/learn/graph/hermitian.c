/* The Hebbian, Storkey and pseudoinverse rules on a graph, all of which give a Hermitian J. */
#include "base/allocation.h"
#include "learn/graph/wiring.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Returns the sum of a[k] conj(b[k]) over `count` items. */
static double complex inner(const double complex *a, const double complex *b, size_t count) {
  double complex sum = 0;
  for (size_t mu = 0; mu < count; mu++) sum += km_product(a[mu], conj(b[mu]));
  return sum;
}

km_status km_hebbian_on_graph(const km_wiring *w, km_error *err) {
  (void)err;
  for (size_t own = 0; own < km_sparse_own_rows(w->coupling); own++) {
    const km_sparse_row row = km_sparse_own_row(w->coupling, own);
    for (size_t k = 0; k < row.count; k++)
      if ((size_t)row.columns[k] != row.index)
        row.weights[k] = inner(km_wiring_spins(w, row.index),
                               km_wiring_spins(w, (size_t)row.columns[k]), w->count) /
                         (double)w->count;
  }
  return KM_OK;
}

/* With g = Ju, h_ij is g_i - J_ij u_j. So J_ij gains ((u_i - g_i) u_j* - u_i g_j* + 2 J_ij) / n. */
static void present_to_storkey(const km_wiring *w, size_t pattern, double complex *g) {
  const km_coupling *c = w->coupling;
  memset(g, 0, c->shape.n * sizeof *g);
  for (size_t own = 0; own < km_sparse_own_rows(c); own++) {
    const km_sparse_row row = km_sparse_own_row(c, own);
    for (size_t k = 0; k < row.count; k++)
      g[row.index] +=
          km_product(row.weights[k], km_wiring_spins(w, (size_t)row.columns[k])[pattern]);
  }
  c->grid->sum(c->grid, (double *)g, 2 * c->shape.n);
  for (size_t own = 0; own < km_sparse_own_rows(c); own++) {
    const km_sparse_row row = km_sparse_own_row(c, own);
    const double complex u = km_wiring_spins(w, row.index)[pattern];
    for (size_t k = 0; k < row.count; k++) {
      const size_t j = (size_t)row.columns[k];
      if (j == row.index) continue;
      row.weights[k] += (km_product(u - g[row.index], conj(km_wiring_spins(w, j)[pattern])) -
                         km_product(u, conj(g[j])) + 2 * row.weights[k]) /
                        (double)w->widest;
    }
  }
}

km_status km_storkey_on_graph(const km_wiring *w, km_error *err) {
  double complex *g = km_grid_allocate(w->coupling->grid, w->coupling->shape.n, sizeof *g, err);
  km_status status = g ? KM_OK : KM_ERR_MEMORY;
  for (size_t pattern = 0; pattern < w->count && status == KM_OK; pattern++) {
    present_to_storkey(w, pattern, g);
    status = km_problem_check_stop(w->problem, err);
  }
  free(g);
  w->report->sweeps = 1;
  return status;
}

/* The smallest Hermitian J is J(Y) = (Y U' + U Y') / 2 on the links, for some N x P matrix Y, which
 * solves J(Y) U + ridge Y = U. That operator is symmetric, so conjugate residuals find Y, with no
 * second array as large as J. Each array has P numbers for each of this rank's rows. */
typedef struct {
  const km_wiring *wiring;
  size_t size;
  double ridge;
  double complex *y, *residual, *residual_image, *direction, *direction_image;
  double complex *whole; /* Room to gather all N rows of one of those arrays. */
} solver;

/* Sets the weights to J(Y) = (Y U' + U Y') / 2 on the links. */
static void set_weights(const solver *s, const double complex *y) {
  const km_wiring *w = s->wiring;
  const km_coupling *c = w->coupling;
  const size_t count = w->count;
  memset(s->whole, 0, c->shape.n * count * sizeof *y);
  for (size_t own = 0; own < km_sparse_own_rows(c); own++)
    memcpy(s->whole + km_sparse_own_row(c, own).index * count, y + own * count, count * sizeof *y);
  c->grid->sum(c->grid, (double *)s->whole, 2 * c->shape.n * count);
  for (size_t own = 0; own < km_sparse_own_rows(c); own++) {
    const km_sparse_row row = km_sparse_own_row(c, own);
    for (size_t k = 0; k < row.count; k++) {
      const size_t j = (size_t)row.columns[k];
      row.weights[k] = (inner(y + own * count, km_wiring_spins(w, j), count) +
                        conj(inner(s->whole + j * count, km_wiring_spins(w, row.index), count))) /
                       2;
    }
  }
}

static void find_image(const solver *s, const double complex *y, double complex *image) {
  const km_wiring *w = s->wiring;
  set_weights(s, y);
  for (size_t k = 0; k < s->size; k++) image[k] = s->ridge * y[k];
  for (size_t own = 0; own < km_sparse_own_rows(w->coupling); own++, image += w->count) {
    const km_sparse_row row = km_sparse_own_row(w->coupling, own);
    for (size_t k = 0; k < row.count; k++) {
      const double complex *u = km_wiring_spins(w, (size_t)row.columns[k]);
      for (size_t mu = 0; mu < w->count; mu++) image[mu] += km_product(row.weights[k], u[mu]);
    }
  }
}

static double dot(const solver *s, const double complex *a, const double complex *b) {
  const km_grid *grid = s->wiring->coupling->grid;
  double sum = creal(inner(a, b, s->size));
  grid->sum(grid, &sum, 1);
  return sum;
}

static km_status solve(const solver *s, km_error *err) {
  const km_learning_problem *problem = s->wiring->problem;
  km_learn_report *report = s->wiring->report;
  km_status status = KM_OK;
  report->converged = false;
  for (double before = INFINITY;
       !report->converged && report->sweeps < problem->settings->max_sweeps && status == KM_OK;) {
    find_image(s, s->residual, s->residual_image);
    const double now = dot(s, s->residual, s->residual_image);
    if (!(now > 0)) break; /* Only rounding errors are left. */
    for (size_t k = 0; k < s->size; k++) {
      s->direction[k] = s->residual[k] + now / before * s->direction[k];
      s->direction_image[k] = s->residual_image[k] + now / before * s->direction_image[k];
    }
    const double step = now / dot(s, s->direction_image, s->direction_image);
    double largest_square = 0;
    for (size_t k = 0; k < s->size; k++) {
      s->y[k] += step * s->direction[k];
      s->residual[k] -= step * s->direction_image[k];
      largest_square = fmax(largest_square, km_squared(s->residual[k]));
    }
    before = now;
    report->sweeps++;
    report->converged =
        sqrt(problem->grid->largest(problem->grid, largest_square)) < problem->settings->tolerance;
    status = km_problem_check_stop(problem, err);
  }
  return status;
}

km_status km_pseudoinverse_on_graph(const km_wiring *w, km_error *err) {
  const km_coupling *c = w->coupling;
  const size_t rows = km_sparse_own_rows(c), size = rows * w->count;
  double complex *memory =
      km_grid_allocate(c->grid, km_times(5 * rows + c->shape.n, w->count), sizeof *memory, err);
  if (!memory) return KM_ERR_MEMORY;
  const solver s = {w,
                    size,
                    w->problem->settings->lambda * (double)w->widest,
                    memory,
                    memory + size,
                    memory + 2 * size,
                    memory + 3 * size,
                    memory + 4 * size,
                    memory + 5 * size};
  for (size_t own = 0; own < rows; own++)
    memcpy(s.residual + own * w->count, km_wiring_spins(w, km_sparse_own_row(c, own).index),
           w->count * sizeof *memory);
  const km_status status = solve(&s, err);
  if (status == KM_OK) set_weights(&s, s.y);
  free(memory);
  return status;
}
