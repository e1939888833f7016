#include "brute/algebra.h"

#include "suite.h"

#include <math.h>

table zeros(size_t rows, size_t columns) {
  return (table){rows, columns, km_test_allocate(rows * columns, sizeof(double complex))};
}

table identity(size_t n) {
  const table out = zeros(n, n);
  for (size_t i = 0; i < n; i++) AT(out, i, i) = 1;
  return out;
}

table scaled(table a, double factor) {
  const table out = zeros(a.rows, a.columns);
  for (size_t k = 0; k < a.rows * a.columns; k++) out.values[k] = factor * a.values[k];
  return out;
}

table adjoint(table a) {
  const table out = zeros(a.columns, a.rows);
  for (size_t i = 0; i < a.rows; i++)
    for (size_t j = 0; j < a.columns; j++) AT(out, j, i) = conj(AT(a, i, j));
  return out;
}

table product(table a, table b) {
  REQUIRE(a.columns == b.rows);
  const table out = zeros(a.rows, b.columns);
  for (size_t i = 0; i < a.rows; i++)
    for (size_t k = 0; k < a.columns; k++)
      for (size_t j = 0; j < b.columns; j++) AT(out, i, j) += AT(a, i, k) * AT(b, k, j);
  return out;
}

table off_diagonal(table a) {
  const table out = scaled(a, 1);
  for (size_t i = 0; i < a.rows; i++) AT(out, i, i) = 0;
  return out;
}

/* Gauss-Jordan. Only positive definite tables come here, so it needs no pivoting. */
table inverse(table a) {
  const size_t n = a.rows;
  const table left = scaled(a, 1), right = identity(n);
  for (size_t k = 0; k < n; k++) {
    const double complex pivot = 1 / AT(left, k, k);
    for (size_t j = 0; j < n; j++) AT(left, k, j) *= pivot, AT(right, k, j) *= pivot;
    for (size_t i = 0; i < n; i++) {
      const double complex factor = i == k ? 0 : AT(left, i, k);
      for (size_t j = 0; j < n; j++) {
        AT(left, i, j) -= factor * AT(left, k, j);
        AT(right, i, j) -= factor * AT(right, k, j);
      }
    }
  }
  return right;
}

static double complex dot(const double complex *a, const double complex *b, size_t n) {
  double complex sum = 0;
  for (size_t i = 0; i < n; i++) sum += conj(a[i]) * b[i];
  return sum;
}

static void remove_part(double complex *from, const double complex *unit, size_t n) {
  const double complex part = dot(unit, from, n);
  for (size_t i = 0; i < n; i++) from[i] -= part * unit[i];
}

/* Gram-Schmidt, twice over, always taking the longest row that is left. */
table row_basis(table a) {
  const size_t n = a.columns;
  const table rest = scaled(a, 1);
  table basis = zeros(a.rows, n);
  double first = 0;
  for (basis.rows = 0; basis.rows < a.rows; basis.rows++) {
    double complex *next = &AT(basis, basis.rows, 0);
    double longest = 0;
    for (size_t k = 0; k < a.rows; k++) {
      const double length = sqrt(creal(dot(&AT(rest, k, 0), &AT(rest, k, 0), n)));
      if (length <= longest) continue;
      longest = length;
      for (size_t i = 0; i < n; i++) next[i] = AT(rest, k, i);
    }
    first = fmax(first, longest);
    if (longest <= 1e-10 * first) break;
    for (size_t k = 0; k < basis.rows; k++) remove_part(next, &AT(basis, k, 0), n);
    const double length = sqrt(creal(dot(next, next, n)));
    for (size_t i = 0; i < n; i++) next[i] /= length;
    for (size_t k = 0; k < a.rows; k++) remove_part(&AT(rest, k, 0), next, n);
  }
  return basis;
}

static double worse(double worst, double gap) { return isnan(gap) ? INFINITY : fmax(worst, gap); }

double distance(table a, table b) {
  if (a.rows != b.rows || a.columns != b.columns) return INFINITY;
  double worst = 0;
  for (size_t k = 0; k < a.rows * a.columns; k++)
    worst = worse(worst, cabs(a.values[k] - b.values[k]));
  return worst;
}

double largest_gap(const double *a, const double *b, size_t count) {
  double worst = 0;
  for (size_t k = 0; k < count; k++) worst = worse(worst, fabs(a[k] - b[k]));
  return worst;
}
