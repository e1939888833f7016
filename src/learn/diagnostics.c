#include "learn/diagnostics.h"

#include "base/allocation.h"

#include <math.h>

static km_status create_pair(const km_coupling *coupling, size_t columns, km_matrix pair[2],
                             km_error *err) {
  km_status status = KM_OK;
  pair[0] = pair[1] = (km_matrix){0};
  for (size_t k = 0; k < 2 && status == KM_OK; k++)
    status = km_matrix_create(coupling->grid, coupling->shape.n, columns, &pair[k], err);
  return status;
}

/* Returns the larger value. Unlike fmax, it turns a NaN in `b` into infinity. */
static double worse(double a, double b) { return isnan(b) ? INFINITY : b > a ? b : a; }

typedef struct {
  double residual, strongest_field; /* The squares of km_fit's members of these names. */
  double sums[2];                   /* Sums of Re and abs of chi_i h_i, without J's diagonal. */
} fit_totals;

static void add_to_totals(const km_coupling *coupling, const km_matrix *spins,
                          const km_matrix *fields, fit_totals *t) {
  const double gain = coupling->spectrum.gain > 0 ? coupling->spectrum.gain : 1;
  for (size_t j = 0; j < spins->local_columns; j++)
    for (size_t i = 0; i < spins->local_rows; i++) {
      const size_t row = km_cyclic_global(spins->grid->rows, i);
      const double complex field = km_matrix_column(fields, j)[i];
      const double complex pull = conj(km_matrix_column(spins, j)[i]) * field;
      const double complex of_others = coupling->self ? pull - coupling->self[row] : pull;
      t->residual = worse(t->residual, km_squared(1 - (pull + coupling->diagonal[row]) / gain));
      t->strongest_field = worse(t->strongest_field, km_squared(field));
      t->sums[0] += creal(of_others);
      t->sums[1] += sqrt(km_squared(of_others));
    }
}

static void conjugate(km_matrix *matrix) {
  for (size_t k = 0; k < matrix->stride * matrix->local_columns; k++)
    matrix->data[k] = conj(matrix->data[k]);
}

km_status km_find_fit(const km_coupling *coupling, const km_phases *patterns, size_t most,
                      bool conjugated, km_fit *fit, km_error *err) {
  enum { BATCH = 256 };
  const km_grid *grid = coupling->grid;
  const size_t step = km_divide_up(patterns->count, most);
  const size_t count = km_divide_up(patterns->count, step);
  fit_totals t = {0};
  km_matrix pair[2];
  km_status status = create_pair(coupling, km_min(count, BATCH), pair, err);
  for (size_t done = 0; done < count && status == KM_OK; done += BATCH) {
    const size_t size = km_min(BATCH, count - done);
    km_matrix spins = km_matrix_left(&pair[0], size), fields = km_matrix_left(&pair[1], size);
    km_fill_spins(patterns, done * step, step, &spins);
    if (conjugated) conjugate(&spins);
    status = km_coupling_apply(coupling, &spins, &fields, err);
    add_to_totals(coupling, &spins, &fields, &t);
  }
  km_matrix_destroy(&pair[0]);
  km_matrix_destroy(&pair[1]);
  fit->residual = sqrt(grid->largest(grid, t.residual));
  fit->strongest_field = sqrt(grid->largest(grid, t.strongest_field));
  grid->sum(grid, t.sums, 2);
  fit->field = t.sums[0] / ((double)count * (double)coupling->shape.n);
  fit->alignment = t.sums[1] > 0 ? t.sums[0] / t.sums[1] : 0;
  return status;
}

static void divide_by(km_matrix *matrix, double divisor) {
  for (size_t k = 0; k < matrix->stride * matrix->local_columns; k++) matrix->data[k] /= divisor;
}

/* Takes step k of a power iteration, and may overwrite the states. */
typedef km_status step_fn(const km_coupling *coupling, size_t k, km_matrix *states,
                          km_matrix *fields, km_error *err);

/* Applies J and J' in turn. J alone gives the top eigenvalue, which one-way links can make 0. */
static km_status norm_step(const km_coupling *coupling, size_t k, km_matrix *states,
                           km_matrix *fields, km_error *err) {
  return k % 2 ? km_coupling_apply_adjoint(coupling, states, fields, err)
               : km_coupling_apply(coupling, states, fields, err);
}

static km_status skew_step(const km_coupling *coupling, size_t k, km_matrix *states,
                           km_matrix *fields, km_error *err) {
  (void)k;
  km_matrix reverse;
  km_status status = km_matrix_create(states->grid, states->rows, states->columns, &reverse, err);
  if (status == KM_OK) status = km_coupling_apply(coupling, states, fields, err);
  if (status == KM_OK) status = km_coupling_apply_adjoint(coupling, states, &reverse, err);
  for (size_t i = 0; status == KM_OK && i < fields->stride * fields->local_columns; i++)
    fields->data[i] = (fields->data[i] - reverse.data[i]) / 2;
  km_matrix_destroy(&reverse);
  return status;
}

/* Estimates a norm by power iteration, which approaches it from below. */
static km_status power_iterate(const km_coupling *coupling, step_fn *step, size_t iterations,
                               double *norm, km_error *err) {
  enum { PROBES = 2 };
  km_matrix pair[2];
  km_status status = create_pair(coupling, PROBES, pair, err);
  if (status == KM_OK) km_matrix_randomise(&pair[0]);
  *norm = status == KM_OK ? km_matrix_norm(&pair[0]) : 0;
  for (size_t k = 0; k < iterations && status == KM_OK && *norm > 0; k++) {
    divide_by(&pair[k % 2], *norm);
    status = step(coupling, k, &pair[k % 2], &pair[(k + 1) % 2], err);
    *norm = km_matrix_norm(&pair[(k + 1) % 2]);
  }
  km_matrix_destroy(&pair[0]);
  km_matrix_destroy(&pair[1]);
  return status;
}

km_status km_estimate_norm(const km_coupling *coupling, double *norm, km_error *err) {
  return power_iterate(coupling, norm_step, 16, norm, err);
}

km_status km_estimate_skew(const km_coupling *coupling, double *skew, km_error *err) {
  return power_iterate(coupling, skew_step, 4, skew, err);
}
