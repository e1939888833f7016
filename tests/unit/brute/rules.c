#include "brute/rules.h"

#include <math.h>

table brute_hebbian(table x) { return scaled(product(adjoint(x), x), 1 / (double)x.rows); }

table brute_storkey(table x) {
  const size_t n = x.columns;
  const table weights = zeros(n, n), h = zeros(n, n);
  for (size_t mu = 0; mu < x.rows; mu++) {
    const double complex *chi = &AT(x, mu, 0);
    for (size_t i = 0; i < n; i++)
      for (size_t j = 0; j < n; j++) {
        AT(h, i, j) = 0;
        for (size_t k = 0; k < n; k++)
          if (k != i && k != j) AT(h, i, j) += AT(weights, i, k) * conj(chi[k]);
      }
    for (size_t i = 0; i < n; i++)
      for (size_t j = 0; j < n; j++)
        if (i != j)
          AT(weights, i, j) +=
              (conj(chi[i]) * (chi[j] - conj(AT(h, j, i))) - AT(h, i, j) * chi[j]) / (double)n;
  }
  return weights;
}

static table overlaps_of(table x) { return scaled(product(x, adjoint(x)), 1 / (double)x.columns); }

table brute_pseudoinverse(table x, double lambda) {
  if (lambda == 0) {
    const table basis = row_basis(x);
    return product(adjoint(basis), basis);
  }
  const table psi = overlaps_of(x);
  for (size_t mu = 0; mu < x.rows; mu++) AT(psi, mu, mu) += lambda;
  return scaled(product(adjoint(x), product(inverse(psi), x)), 1 / (double)x.columns);
}

static double complex stability(table x, table weights, size_t mu, size_t i) {
  double complex field = 0;
  for (size_t j = 0; j < x.columns; j++) field += AT(weights, i, j) * conj(AT(x, mu, j));
  return AT(x, mu, i) * field;
}

static void reinforce(table x, table weights, size_t mu, size_t i, double complex delta,
                      bool keep_diagonal) {
  for (size_t j = 0; j < x.columns; j++)
    if (j != i || keep_diagonal)
      AT(weights, i, j) += delta * conj(AT(x, mu, i)) * AT(x, mu, j) / (double)x.columns;
}

swept brute_rule_1(table x, const km_learn_settings *settings) {
  swept out = {.j = zeros(x.columns, x.columns)};
  for (; !out.converged && out.sweeps < settings->max_sweeps; out.sweeps++) {
    out.converged = true;
    for (size_t mu = 0; mu < x.rows; mu++)
      for (size_t i = 0; i < x.columns; i++) {
        if (creal(stability(x, out.j, mu, i)) >= settings->margin - 1e-9) continue;
        reinforce(x, out.j, mu, i, 1, false);
        out.converged = false;
      }
  }
  return out;
}

swept brute_rule_2(table x, const km_learn_settings *settings) {
  const double lambda = settings->lambda;
  const table c = zeros(x.rows, x.columns);
  swept out = {.j = zeros(x.columns, x.columns)};
  for (; !out.converged && out.sweeps < settings->max_sweeps; out.sweeps++) {
    out.converged = true;
    for (size_t mu = 0; mu < x.rows; mu++)
      for (size_t i = 0; i < x.columns; i++) {
        const double complex delta =
            (1 - stability(x, out.j, mu, i) - lambda * AT(c, mu, i)) / (1 + lambda);
        AT(c, mu, i) += delta;
        reinforce(x, out.j, mu, i, delta, settings->diagonal == KM_DIAGONAL_KEEP);
        if (cabs(delta) >= settings->tolerance) out.converged = false;
      }
  }
  return out;
}

table brute_rule_2_limit(table x, double lambda) {
  const table projector = brute_pseudoinverse(x, lambda), out = off_diagonal(projector);
  for (size_t i = 0; i < out.rows; i++) {
    const double freedom = 1 - creal(AT(projector, i, i));
    for (size_t j = 0; j < out.rows; j++) AT(out, i, j) *= freedom < 1e-9 ? 0 : 1 / freedom;
  }
  return out;
}

table brute_quantised(table j, int bits) {
  const table out = off_diagonal(j);
  const size_t count = out.rows * out.columns;
  double largest = 0;
  for (size_t k = 0; k < count; k++)
    largest = fmax(largest, fmax(fabs(creal(out.values[k])), fabs(cimag(out.values[k]))));
  const double step = largest / (pow(2, bits - 1) - 1);
  for (size_t k = 0; k < count && step > 0; k++)
    out.values[k] =
        step * (rint(creal(out.values[k]) / step) + I * rint(cimag(out.values[k]) / step));
  return out;
}

table brute_decorrelator(table x, int order) {
  const table psi = overlaps_of(x), k = scaled(psi, 1);
  for (int power = 1; power < order; power++)
    for (size_t i = 0; i < x.rows * x.rows; i++) k.values[i] *= psi.values[i];
  const table basis = row_basis(k), back = adjoint(basis);
  return product(back, product(inverse(product(basis, product(k, back))), basis));
}

double brute_residual(table x, table j) {
  double worst = 0;
  for (size_t mu = 0; mu < x.rows; mu++)
    for (size_t i = 0; i < x.columns; i++) worst = fmax(worst, cabs(1 - stability(x, j, mu, i)));
  return worst;
}
