/** Products of a real band of the packed J with rows of lanes. They take most of the run time. */
#ifndef KM_DYNAMICS_SIMD_PRODUCT_H
#define KM_DYNAMICS_SIMD_PRODUCT_H

#include "base/allocation.h"
#include "coupling/packed.h"
#include "dynamics/simd/vector.h"

#include <cblas.h>
#include <string.h>

typedef struct {
  const real *numbers; /**< Element (i, j) is at j KM_BAND + i. */
  size_t rows, columns;
  ptrdiff_t depth; /**< Element (i, j) is zero if i >= j + depth. */
} band;

/** An implementation of a band's two products. Each works on the first `vectors` of every row. */
typedef struct {
  /** Sets out[j] to the sum over i of b(i, j) in[i], or adds that sum if `add`. */
  void (*project)(const band *b, const row *in, bool add, row *out, size_t vectors);
  /** Sets out[i] to the sum over j of b(i, j) in[j]. `out` has KM_BAND rows. `b` must not be 0. */
  void (*expand)(const band *b, const row *in, row *out, size_t vectors);
} multiplier;

enum { CHUNK = 64 }; /* The number of input rows that are kept in the L1 cache. */

/* The operands of out[r] = the sum over k of a[r row_step + k term_step] in[k], or += if `add`. */
typedef struct {
  const real *a;
  const vector *in;
  vector *out;
  size_t terms;
  bool add;
  const char *ahead; /* Matrix elements that will be needed soon. */
} tile;

INLINE void multiply_fixed_tile(const tile *t, int rows, int vectors, size_t row_step,
                                size_t term_step) {
  vector sums[TILE_ROWS][TILE_VECTORS] = {0};
  const real *a = t->a;
  const vector *in = t->in;
  const char *ahead = t->ahead;
#pragma GCC unroll 2
  for (const vector *end = in + t->terms * VECTORS; in < end; in += VECTORS, a += term_step) {
    __builtin_prefetch(ahead, 0, 2);
    ahead += TILE_ROWS * sizeof(real);
#pragma GCC unroll 8
    for (int r = 0; r < rows; r++) {
      const vector factor = splat(a[(size_t)r * row_step]);
#pragma GCC unroll 4
      for (int v = 0; v < vectors; v++) sums[r][v] = fused(factor, in[v], sums[r][v]);
    }
  }
  vector *out = t->out;
  const bool add = t->add;
#pragma GCC unroll 8
  for (int r = 0; r < rows; r++, out += VECTORS)
#pragma GCC unroll 4
    for (int v = 0; v < vectors; v++) out[v] = add ? out[v] + sums[r][v] : sums[r][v];
}

/* Calls the inlined loop with a constant vector count, so that its sums stay in registers. */
INLINE void multiply_tile(tile t, int rows, size_t vectors, size_t row_step, size_t term_step) {
  for (; vectors >= TILE_VECTORS; vectors -= TILE_VECTORS) {
    multiply_fixed_tile(&t, rows, TILE_VECTORS, row_step, term_step);
    t.in += TILE_VECTORS;
    t.out += TILE_VECTORS;
  }
  if (TILE_VECTORS > 3 && vectors == 3) multiply_fixed_tile(&t, rows, 3, row_step, term_step);
  if (TILE_VECTORS > 2 && vectors == 2) multiply_fixed_tile(&t, rows, 2, row_step, term_step);
  if (vectors == 1) multiply_fixed_tile(&t, rows, 1, row_step, term_step);
}

/* Returns the first column that may be nonzero in row i or below. */
INLINE size_t first_column(const band *b, size_t i) {
  const ptrdiff_t column = (ptrdiff_t)i + 1 - b->depth;
  return column > 0 ? (size_t)column : 0;
}

INLINE void project_columns(const band *b, size_t j, int columns, const row *in, bool add, row *out,
                            size_t vectors) {
  const real *a = b->numbers + j * KM_BAND;
  const size_t terms = km_min(b->rows, (size_t)((ptrdiff_t)j + columns - 1 + b->depth));
  const tile t = {a, in->v, out[j].v, terms, add, (const char *)(a + 2L * TILE_ROWS * KM_BAND)};
  multiply_tile(t, columns, vectors, KM_BAND, 1);
}

static void project_tiles(const band *b, const row *in, bool add, row *out, size_t vectors) {
  size_t j = first_column(b, 0);
  for (; j + TILE_ROWS <= b->columns; j += TILE_ROWS)
    project_columns(b, j, TILE_ROWS, in, add, out, vectors);
  for (; j + 2 <= b->columns; j += 2) project_columns(b, j, 2, in, add, out, vectors);
  if (j < b->columns) project_columns(b, j, 1, in, add, out, vectors);
}

static void expand_tiles(const band *b, const row *in, row *out, size_t vectors) {
  const size_t first = first_column(b, 0), columns = b->columns - first;
  const size_t chunk = km_divide_up(columns, km_divide_up(columns, CHUNK));
  for (size_t begin = first; begin < b->columns; begin += chunk) {
    const size_t end = km_min(begin + chunk, b->columns);
    const real *next_chunk = b->numbers + end * KM_BAND;
    for (size_t i = 0; i < b->rows; i += TILE_ROWS) {
      const size_t j = km_min(km_max(begin, first_column(b, i)), end);
      const tile t = {
          b->numbers + j * KM_BAND + i,          in[j].v, out[i].v, end - j, begin > first,
          (const char *)(next_chunk + i * chunk)};
      multiply_tile(t, TILE_ROWS, vectors, 1, KM_BAND);
    }
  }
}

static const multiplier in_tiles = {project_tiles, expand_tiles};

static void blas_product(enum CBLAS_TRANSPOSE how, size_t rows, size_t terms, const real *a,
                         const row *in, bool add, row *out) {
  BY_PRECISION(cblas_sgemm, cblas_dgemm)
  (CblasColMajor, CblasNoTrans, how, LANES, (int)rows, (int)terms, 1, (const real *)in, LANES, a,
   KM_BAND, add, (real *)out, LANES);
}

static void project_blas(const band *b, const row *in, bool add, row *out, size_t vectors) {
  (void)vectors; /* BLAS always takes all lanes. */
  const size_t j = first_column(b, 0);
  blas_product(CblasNoTrans, b->columns - j, b->rows, b->numbers + j * KM_BAND, in, add, out + j);
}

static void expand_blas(const band *b, const row *in, row *out, size_t vectors) {
  (void)vectors;
  const size_t j = first_column(b, 0);
  blas_product(CblasTrans, b->rows, b->columns - j, b->numbers + j * KM_BAND, in + j, false, out);
}

static const multiplier by_blas = {project_blas, expand_blas};

#endif
