/** Linear algebra in plain loops, sharing no code with src/. Tables last until the test ends. */
#ifndef KM_TESTS_BRUTE_ALGEBRA_H
#define KM_TESTS_BRUTE_ALGEBRA_H

#include <complex.h>
#include <stddef.h>

typedef struct {
  size_t rows, columns;
  double complex *values;
} table;

#define AT(t, i, j) ((t).values[(i) * (t).columns + (j)])

table zeros(size_t rows, size_t columns);
table identity(size_t n);
table scaled(table a, double factor);
table adjoint(table a);
table product(table a, table b);
table off_diagonal(table a);
table inverse(table a);

/** Orthonormal rows that span those of `a`, leaving out what is under 1e-10 of the longest. */
table row_basis(table a);

/** The largest modulus in a - b; infinite if there is a NaN or the shapes differ. */
double distance(table a, table b);

/** Likewise for arrays. */
double largest_gap(const double *a, const double *b, size_t count);

#endif
