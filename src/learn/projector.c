/* Well-conditioned patterns take one of three quick methods, by load. All others take an SVD. */
#include "learn/projector.h"

#include "coupling/factored.h"
#include "learn/factor.h"

#include <math.h>
#include <stdlib.h>

/* Limits on km_triangle_condition. Under the first, Cholesky QR is accurate to 1e-10. Under the
 * second the patterns are surely independent, and a second pass restores that accuracy. */
static const double accurate_condition = 3e5, independent_condition = 1e12;

/* Householder's R does not square the rounding errors, so it proves independence until near the
 * cutoff of the rank, which is a condition of 1e20. N random patterns reach about N^3. */
static const double reflected_condition = 1e18;

typedef struct {
  km_matrix q;     /* The basis Q, which is zeroed until a method succeeds. */
  bool complement; /* True if Q spans the orthogonal complement of the patterns. */
} basis;

static double element_count(const km_matrix *m) { return (double)m->rows * (double)m->columns; }

/* Replaces U by U R^-1, with R'R = U'U + ridge, unless the condition is over `limit`. */
static km_status cholesky_pass(km_matrix *u, double trace, double ridge, double limit,
                               double *condition, km_error *err) {
  const km_algebra *algebra = u->grid->algebra;
  km_matrix gram;
  km_status status = km_matrix_create(u->grid, u->columns, u->columns, &gram, err);
  if (status != KM_OK) return status;
  algebra->gram('C', u, &gram);
  km_matrix_add_diagonal(&gram, 0, ridge);
  status = km_cholesky(&gram, trace + ridge, condition, err);
  if (status == KM_OK && *condition <= limit) algebra->divide(u, 'N', &gram);
  km_matrix_destroy(&gram);
  return status;
}

static km_status try_cholesky(km_matrix *u, double ridge, basis *out, km_error *err) {
  double condition;
  km_status status =
      cholesky_pass(u, element_count(u), ridge,
                    ridge > 0 ? accurate_condition : independent_condition, &condition, err);
  if (status == KM_OK && ridge == 0 && condition > accurate_condition &&
      condition <= independent_condition)
    status = cholesky_pass(u, (double)u->columns, 0, accurate_condition, &condition, err);
  if (status == KM_OK && condition <= accurate_condition) out->q = km_matrix_take(u);
  return status;
}

/* Takes the last columns of Q in A = QR, which span the complement of A. A is left holding R. */
static km_status complement_of(km_matrix *a, basis *out, km_error *err) {
  out->complement = true;
  km_status status = km_matrix_create(a->grid, a->rows, a->rows - a->columns, &out->q, err);
  if (status != KM_OK || out->q.columns == 0) return status;
  km_matrix_add_diagonal(&out->q, a->columns, 1);
  return a->grid->algebra->reflect(a, &out->q, err);
}

static km_status try_householder(km_matrix *u, basis *out, km_error *err) {
  double condition = INFINITY;
  km_status status = complement_of(u, out, err);
  if (status == KM_OK) status = km_triangle_condition(u, element_count(u), &condition, err);
  if (condition > reflected_condition) km_matrix_destroy(&out->q);
  return status;
}

/* Factors the first N patterns by reflections, and finds their condition. Overwrites them. */
static km_status find_square_condition(km_matrix *u, double *condition, km_error *err) {
  km_matrix square = km_matrix_left(u, u->rows), unused;
  km_status status = km_matrix_create(u->grid, u->rows, 1, &unused, err);
  if (status == KM_OK) status = u->grid->algebra->reflect(&square, &unused, err);
  km_matrix_destroy(&unused);
  return status == KM_OK ? km_triangle_condition(&square, element_count(u), condition, err)
                         : status;
}

/* With P >= N the patterns most likely span everything, and the complement is empty. Cholesky's
 * method is the quicker proof, but fails for many thousands of patterns when P is near N. */
static km_status try_whole_space(km_matrix *u, basis *out, km_error *err) {
  km_matrix gram;
  km_status status = km_matrix_create(u->grid, u->rows, u->rows, &gram, err);
  if (status != KM_OK) return status;
  u->grid->algebra->gram('N', u, &gram);
  double condition;
  status = km_cholesky(&gram, element_count(u), &condition, err);
  km_matrix_destroy(&gram);
  if (status == KM_OK && condition > independent_condition)
    status = find_square_condition(u, &condition, err);
  if (status != KM_OK || condition > reflected_condition) return status;
  out->complement = true;
  return km_matrix_create(u->grid, u->rows, 0, &out->q, err);
}

static km_status try_quick_basis(const km_learning_problem *problem, double ridge, basis *out,
                                 km_error *err) {
  const size_t n = problem->patterns->n, count = problem->patterns->count;
  if (ridge > 0 && count > 2 * n) return KM_OK; /* U'U would be far larger than U. */
  km_matrix u;
  km_status status = km_problem_spins(problem, &u, err);
  if (status != KM_OK) return status;
  if (ridge > 0 || 2 * count <= n)
    status = try_cholesky(&u, ridge, out, err);
  else
    status = count < n ? try_householder(&u, out, err) : try_whole_space(&u, out, err);
  km_matrix_destroy(&u);
  return status;
}

static km_status find_basis_by_svd(const km_learning_problem *problem, double ridge, basis *out,
                                   km_error *err) {
  *out = (basis){0};
  km_matrix u, span;
  double *values;
  km_status status = km_problem_spins(problem, &u, err);
  if (status == KM_OK) status = km_singular_basis(&u, KM_RANK_CUTOFF, &span, &values, err);
  if (status != KM_OK) return status;
  if (ridge > 0) {
    for (size_t k = 0; k < span.columns; k++) values[k] /= sqrt(values[k] * values[k] + ridge);
    km_matrix_scale_columns(&span, values);
  }
  if (ridge == 0 && 2 * span.columns > span.rows)
    status = complement_of(&span, out, err);
  else
    out->q = km_matrix_take(&span);
  km_matrix_destroy(&span);
  free(values);
  return status;
}

km_status km_projector_create(const km_learning_problem *problem, km_coupling *coupling,
                              int64_t *rank, km_error *err) {
  const size_t n = problem->patterns->n;
  const double ridge = problem->settings->lambda * (double)n;
  basis found = {0};
  km_status status = try_quick_basis(problem, ridge, &found, err);
  if (status == KM_OK && !found.q.data) status = find_basis_by_svd(problem, ridge, &found, err);
  if (status != KM_OK) {
    km_matrix_destroy(&found.q);
    return status;
  }
  *rank = ridge > 0 ? -1 : (int64_t)(found.complement ? n - found.q.columns : found.q.columns);
  status = km_factored_create(&found.q, NULL, found.complement ? -1 : 1, coupling, err);
  if (status != KM_OK) return status;
  for (size_t i = 0; i < n; i++) coupling->diagonal[i] = found.complement;
  km_spectrum *spectrum = &coupling->spectrum;
  spectrum->is_projector = ridge == 0;
  spectrum->norm = coupling->shape.width > 0;
  spectrum->deficit = found.complement ? spectrum->norm : 0;
  spectrum->knows_norm = spectrum->knows_deficit = true;
  return KM_OK;
}

km_learn_cost km_projector_estimate(const km_learn_settings *settings, double n, double count) {
  const double p = count, least = fmin(n, p);
  const double svd_elements = 3 * n * p + 5 * least * least;
  double width = p, flops = 8 * n * p * p + 4 * p * p * p / 3, elements = n * p + p * p;
  if (settings->lambda > 0 && p > 2 * n) {
    width = n;
    flops = 50 * n * n * p;
    elements = svd_elements;
  } else if (settings->lambda == 0 && 2 * p > n) {
    width = n - least;
    flops = p < n ? 8 * p * p * (n - p / 3) + 8 * p * width * (2 * n - p) : 4 * n * n * (p + n / 3);
    elements = n * p + n * (p < n ? width : n);
  }
  return (km_learn_cost){.shape = {.form = &km_hermitian_form, .width = (size_t)width},
                         .flops = flops,
                         .spread_bytes = KM_COMPLEX_BYTES * elements,
                         .kept_bytes = KM_COMPLEX_BYTES * n * width,
                         .svd_bytes = KM_COMPLEX_BYTES * svd_elements};
}
