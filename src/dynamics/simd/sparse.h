/** The field of a sparse coupling. An entry is two loads and four multiply-adds for each vector of
 *  lanes, and on a lattice the rows before it have left most of those spins in the cache. */
#ifndef KM_DYNAMICS_SIMD_SPARSE_H
#define KM_DYNAMICS_SIMD_SPARSE_H

#include "coupling/sparse.h"
#include "dynamics/simd/arithmetic.h"

/** The spin w of one oscillator, with its parts side by side for the sake of the cache. */
typedef struct {
  complex_vector v[VECTORS];
} spin_row;

/* Four sums for each of these vectors keep the multiply-adds from waiting for one another. */
enum { SPARSE_VECTORS = 2 };

/* Computes `count` vectors of row i of M w, from vector `first` on. `count` must be a constant, and
 * does not affect the order of summation. */
INLINE void sum_links(km_packed_links m, size_t i, const spin_row *spins, size_t first,
                      size_t count, bool is_real, row *re, row *im) {
  const real *weights = m.weights;
  complex_vector by_real[SPARSE_VECTORS] = {0}, by_imaginary[SPARSE_VECTORS] = {0};
  for (size_t k = m.starts[i], end = m.starts[i + 1]; k < end; k++) {
    const complex_vector *w = spins[m.slots[k]].v + first;
    const vector a = splat(weights[is_real ? k : 2 * k]);
    const vector b = splat(is_real ? 0 : weights[2 * k + 1]);
#pragma GCC unroll 4
    for (size_t v = 0; v < count; v++) {
      const complex_vector z = w[v];
      by_real[v] = (complex_vector){fused(a, z.re, by_real[v].re), fused(a, z.im, by_real[v].im)};
      if (!is_real)
        by_imaginary[v] = (complex_vector){fused(b, z.re, by_imaginary[v].re),
                                           fused(b, z.im, by_imaginary[v].im)};
    }
  }
#pragma GCC unroll 4
  for (size_t v = 0; v < count; v++) {
    re->v[first + v] = by_real[v].re - by_imaginary[v].im;
    im->v[first + v] = by_real[v].im + by_imaginary[v].re;
  }
}

INLINE void sum_rows(const km_packed *coupling, size_t first, size_t rows, const spin_row *spins,
                     size_t vectors, bool is_real, row *re, row *im) {
  const km_packed_links m = km_sparse_packed(coupling);
  for (size_t i = 0; i < rows; i++) {
    size_t v = 0;
    for (; v + SPARSE_VECTORS <= vectors; v += SPARSE_VECTORS)
      sum_links(m, first + i, spins, v, SPARSE_VECTORS, is_real, re + i, im + i);
    for (; v < vectors; v++) sum_links(m, first + i, spins, v, 1, is_real, re + i, im + i);
  }
}

/** Computes `rows` rows of M w from row `first` on, for the first `vectors` vectors of lanes. */
static void multiply_sparse(const km_packed *coupling, size_t first, size_t rows,
                            const spin_row *spins, size_t vectors, row *re, row *im) {
  if (coupling->shape.real)
    sum_rows(coupling, first, rows, spins, vectors, true, re, im);
  else
    sum_rows(coupling, first, rows, spins, vectors, false, re, im);
}

#endif
