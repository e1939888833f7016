#include "brute/motion.h"

#include "coupling/dense.h"
#include "coupling/factored.h"
#include "coupling/fourier.h"
#include "coupling/higher_order.h"
#include "coupling/sparse.h"
#include "suite.h"

#include <math.h>

enum { MOST = 512 }; /* Oscillators or patterns. */

table table_of(const km_matrix *matrix) {
  const table out = zeros(matrix->rows, matrix->columns);
  km_matrix_gather_rows(matrix, 0, matrix->rows, out.values);
  return out;
}

table matrix_of(const km_coupling *coupling, size_t k) {
  return table_of(coupling->shape.form->matrix(coupling, k));
}

/* Z F^-1 B F Z + L L', with the DFT of the table as a matrix. */
static table fourier_matrix(const km_fourier *m) {
  const size_t rows = m->table.rows, columns = m->table.columns, n = rows * columns;
  const table dft = zeros(n, n), b = zeros(n, n), left = table_of(&m->left);
  for (size_t k = 0; k < n; k++) {
    AT(b, k, k) = m->same[k];
    AT(b, k, km_fourier_mirror(m->table, k)) += m->mirrored[k];
    for (size_t i = 0; i < n; i++) {
      const size_t turns = (k / columns * (i / columns) * columns + k * i % columns * rows) % n;
      AT(dft, k, i) =
          m->sign[i] * cexp(-2 * M_PI * I * (double)turns / (double)n) / sqrt((double)n);
    }
  }
  const table out = product(adjoint(dft), product(b, dft)), kept = product(left, adjoint(left));
  for (size_t k = 0; k < n * n; k++) out.values[k] += kept.values[k];
  return out;
}

static table sparse_matrix(const km_coupling *c) {
  const table out = zeros(c->shape.n, c->shape.n);
  for (size_t i = 0; i < out.rows; i++) {
    const km_sparse_row row = km_sparse_own_row(c, i);
    for (size_t k = 0; k < row.count; k++) AT(out, i, (size_t)row.columns[k]) = row.weights[k];
  }
  return out;
}

/* M, by its form's definition. */
static table plain_matrix(const km_coupling *c) {
  const km_form *form = c->shape.form;
  if (form == &km_dense_form) return matrix_of(c, 0);
  if (form == &km_hermitian_form) return product(matrix_of(c, 0), adjoint(matrix_of(c, 0)));
  if (form == &km_factored_form) return product(matrix_of(c, 0), adjoint(matrix_of(c, 1)));
  if (form == &km_sparse_form) return sparse_matrix(c);
  REQUIRE(form == &km_fourier_form);
  return fourier_matrix(c->own);
}

table weights_of(const km_coupling *coupling) {
  const table out = plain_matrix(coupling);
  for (size_t i = 0; i < out.rows; i++) {
    for (size_t j = 0; j < out.columns; j++) AT(out, i, j) *= coupling->scale[i];
    AT(out, i, i) += coupling->diagonal[i];
  }
  return out;
}

equation equation_of(const km_coupling *coupling) {
  const km_coupling_shape *shape = &coupling->shape;
  if (shape->form != &km_higher_order_form)
    return (equation){.n = shape->n, .j = weights_of(coupling)};
  return (equation){.n = shape->n,
                    .order = shape->order,
                    .x = adjoint(matrix_of(coupling, 0)),
                    .middle = shape->has_middle ? matrix_of(coupling, 1) : identity(shape->width),
                    .row_scale = coupling->scale};
}

/* In long double: powers magnify rounding, and the reference must not add its own to a kernel's. */
static void higher_order_field(const equation *e, const double *phases, double complex *field) {
  long double complex w[MOST], raised[MOST], lower[MOST];
  for (size_t j = 0; j < e->n; j++) w[j] = cexpl(-I * phases[j]) / (long double)e->n;
  for (size_t mu = 0; mu < e->x.rows; mu++) {
    long double complex m = 0;
    for (size_t j = 0; j < e->n; j++) m += AT(e->x, mu, j) * w[j];
    lower[mu] = 1;
    for (int k = 1; k < e->order; k++) lower[mu] *= m;
    raised[mu] = lower[mu] * m;
  }
  for (size_t mu = 0; mu < e->x.rows; mu++) {
    long double complex mixed = 0;
    for (size_t nu = 0; nu < e->x.rows; nu++) mixed += AT(e->middle, mu, nu) * raised[nu];
    const double complex weight = (double complex)(conjl(lower[mu]) * mixed);
    for (size_t i = 0; i < e->n; i++)
      field[i] += conj(AT(e->x, mu, i)) * weight * (e->row_scale ? e->row_scale[i] : 1);
  }
}

void brute_velocity(const equation *e, const double *phases, double *velocity) {
  const size_t n = e->n;
  REQUIRE(n <= MOST && e->x.rows <= MOST);
  double complex w[MOST], field[MOST] = {0};
  for (size_t i = 0; i < n; i++) w[i] = cexp(-I * phases[i]);
  if (e->order) higher_order_field(e, phases, field);
  for (size_t i = 0; i < n; i++) {
    for (size_t j = 0; j < n && !e->order; j++)
      if (j != i || e->phase_lag == 0) field[i] += AT(e->j, i, j) * w[j];
    field[i] *= cexp(I * e->phase_lag);
    velocity[i] = (e->frequencies ? e->frequencies[i] : 0) - cimag(conj(w[i]) * field[i]);
    for (size_t j = 0; j < n && e->second_harmonic != 0; j++)
      velocity[i] += e->second_harmonic / (double)n * sin(2 * (phases[j] - phases[i]));
    velocity[i] -= e->injection * sin(e->injection_harmonic * phases[i]);
  }
}

static void take_step(const equation *e, bool rk4, double h, double *phases) {
  static const double ahead[] = {0, 0.5, 0.5, 1}, weight[] = {1. / 6, 1. / 3, 1. / 3, 1. / 6};
  double probe[MOST] = {0}, slope[MOST] = {0}, mean[MOST] = {0};
  for (size_t k = 0; k < (rk4 ? 4 : 1); k++) {
    for (size_t i = 0; i < e->n; i++) probe[i] = phases[i] + ahead[k] * h * slope[i];
    brute_velocity(e, probe, slope);
    for (size_t i = 0; i < e->n; i++) mean[i] += (rk4 ? weight[k] : 1) * slope[i];
  }
  for (size_t i = 0; i < e->n; i++) phases[i] += h * mean[i];
}

void brute_integrate(const equation *e, bool rk4, double duration, double step, double *phases) {
  for (int k = 0; k * step < duration; k++)
    take_step(e, rk4, fmin(step, duration - k * step), phases);
}

double brute_overlap(const double *a, const double *b, size_t n) {
  double complex sum = 0;
  for (size_t i = 0; i < n; i++) sum += cexp(I * (a[i] - b[i]));
  return cabs(sum) / (double)n;
}
