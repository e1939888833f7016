/** The products of product.h in 16-bit integers, where one instruction does two multiply-adds.
 *
 *  Sums are taken in runs of up to KM_BAND terms. In each run a lane's numbers, and those of a row
 *  or column of the matrix, are scaled to a fixed norm and rounded. So, by Cauchy-Schwarz, no sum
 *  overflows, a number is off by about 1e-4 of its run's RMS, and lanes still never mix. The matrix
 *  is rounded on the fly, so it stays stored as floats for the products that must be accurate. */
#ifndef KM_DYNAMICS_SIMD_INTEGER_H
#define KM_DYNAMICS_SIMD_INTEGER_H

#include "dynamics/simd/product.h"

enum { PAIRS = KM_BAND / 2, BAND_VECTORS = KM_BAND / WIDTH };

_Static_assert((int)VECTORS <= (int)BAND_VECTORS && BAND_VECTORS % 2 == 0,
               "runs pair their halves");

/** A vector whose elements each hold two 16-bit integers, or a sum of their products. */
typedef int32_t pairs __attribute__((vector_size(KM_SIMD_BYTES)));

#if KM_SIMD_BYTES == 64
#define SIMD_REGISTER "v"
#else
#define SIMD_REGISTER "x"
#endif

/* Adds the pairs' dot products to `sums`. Assembly lets one build run with or without VNNI. */
INLINE pairs add_products(pairs sums, pairs a, pairs b, bool has_vnni) {
#ifdef KM_SIMD_VNNI
  if (has_vnni) {
    __asm__(KM_SIMD_VNNI " %2, %1, %0"
            : "+" SIMD_REGISTER(sums)
            : SIMD_REGISTER(a), SIMD_REGISTER(b));
    return sums;
  }
#endif
  (void)has_vnni;
#if KM_SIMD_BYTES > 16
  pairs products;
  __asm__("vpmaddwd %3, %2, %1; vpaddd %1, %0, %0"
          : "+" SIMD_REGISTER(sums), "=&" SIMD_REGISTER(products)
          : SIMD_REGISTER(a), SIMD_REGISTER(b));
  return sums;
#else
  const pairs low_a = (pairs)((vector_bits)a << 16), low_b = (pairs)((vector_bits)b << 16);
  return sums + (a >> 16) * (b >> 16) + (low_a >> 16) * (low_b >> 16);
#endif
}

/* Returns the value that the integer 1 stands for, in runs with these sums of squares. The small
 * constant covers squares that underflow. */
INLINE vector unit_of(vector squares) { return square_root(squares + 1e-30F) * (1.0F / 32700); }

INLINE pairs rounded_pair(vector low, vector high, vector scale) {
  const vector rounder = splat(0x1.8p23F); /* Adding it leaves an integer in the lowest bits. */
  return (pairs)(((vector_bits)fused(low, scale, rounder) & 0xffff) |
                 (vector_bits)fused(high, scale, rounder) << 16);
}

/* Rounds runs that lie side by side: `count` vectors of them, with `length` rows that are `step`
 * vectors apart. Term k is paired with k + `half`. */
INLINE void round_runs(const vector *in, size_t count, size_t step, size_t length, size_t half,
                       pairs *out, vector *units) {
  vector scales[BAND_VECTORS] = {0};
  for (size_t k = 0; k < length; k++)
#pragma GCC unroll 12
    for (size_t v = 0; v < count; v++)
      scales[v] = fused(in[k * step + v], in[k * step + v], scales[v]);
  for (size_t v = 0; v < count; v++) scales[v] = 1 / (units[v] = unit_of(scales[v]));
  size_t k = 0;
  for (; k + half < length; k++)
#pragma GCC unroll 12
    for (size_t v = 0; v < count; v++)
      out[k * step + v] = rounded_pair(in[k * step + v], in[(k + half) * step + v], scales[v]);
  for (; k < km_min(half, length); k++)
    for (size_t v = 0; v < count; v++)
      out[k * step + v] = rounded_pair(in[k * step + v], (vector){0}, scales[v]);
}

/* The rounded operands and their scales: one run of the lanes, and up to KM_BAND of the matrix. */
typedef struct {
  pairs lanes[PAIRS * VECTORS], matrix[PAIRS * BAND_VECTORS];
  vector lane_units[VECTORS], matrix_units[BAND_VECTORS];
} rounded_block;

static void round_lanes(const row *in, size_t length, size_t half, rounded_block *out) {
  round_runs(in->v, VECTORS, VECTORS, length, half, out->lanes, out->lane_units);
}

INLINE real sum_of(vector x) {
  typedef real quarter __attribute__((vector_size(16)));
  quarter parts[WIDTH / 4], sum = {0};
  memcpy(parts, &x, sizeof x);
  for (size_t k = 0; k < WIDTH / 4; k++) sum += parts[k];
  return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

/* Rounds `count` columns of a band to integers, each with its own scale. */
static void round_columns(const vector *in, size_t count, rounded_block *out) {
  enum { HALF = BAND_VECTORS / 2 };
  for (size_t first = 0; first < count; first += WIDTH, in += KM_BAND) {
    const size_t columns = km_min(WIDTH, count - first);
    real squares[WIDTH] = {0};
    for (size_t j = 0; j < columns; j++) {
      vector sum = {0};
      for (size_t v = j * BAND_VECTORS; v < (j + 1) * BAND_VECTORS; v++)
        sum = fused(in[v], in[v], sum);
      squares[j] = sum_of(sum);
    }
    vector sums;
    memcpy(&sums, squares, sizeof sums);
    const vector scales = 1 / (out->matrix_units[first / WIDTH] = unit_of(sums));
    for (size_t j = 0; j < columns; j++)
      for (size_t v = 0; v < HALF; v++)
        out->matrix[(first + j) * HALF + v] = rounded_pair(
            in[j * BAND_VECTORS + v], in[j * BAND_VECTORS + HALF + v], splat(scales[j]));
  }
}

/* The operands of a rounded product. For r below `rows`, the product of the matrix's run r with the
 * lanes' run is stored in out[r], or added to it if `add`. */
typedef struct {
  const rounded_block *block;
  size_t rows, pair_count, vectors;
  row *out;
  bool add;
  const char *ahead; /* Floats that will be rounded next. */
} rounded_product;

INLINE void multiply_rounded_tile(const rounded_product *p, size_t first, size_t lane_vector,
                                  int vectors, size_t row_step, size_t pair_step, bool has_vnni) {
  pairs sums[TILE_ROWS][TILE_VECTORS] = {0};
  const int32_t *a = (const int32_t *)p->block->matrix + first * row_step;
  const pairs *in = p->block->lanes + lane_vector;
  const char *ahead = p->ahead + first * p->pair_count * 2 * sizeof(real);
  for (const pairs *end = in + p->pair_count * VECTORS; in < end; in += VECTORS, a += pair_step) {
    __builtin_prefetch(ahead, 0, 2);
    ahead += 2 * sizeof(real) * TILE_ROWS;
#pragma GCC unroll 8
    for (int r = 0; r < TILE_ROWS; r++) {
      const pairs factor = a[(size_t)r * row_step] + (pairs){0};
#pragma GCC unroll 4
      for (int v = 0; v < vectors; v++)
        sums[r][v] = add_products(sums[r][v], factor, in[v], has_vnni);
    }
  }
  const vector *lane_units = p->block->lane_units + lane_vector;
  const size_t rows = p->rows - first;
  const bool add = p->add;
#pragma GCC unroll 8
  for (int r = 0; r < TILE_ROWS; r++) {
    if ((size_t)r >= rows) break;
    const vector unit = splat(((const real *)p->block->matrix_units)[first + (size_t)r]);
    vector *out = p->out[first + (size_t)r].v + lane_vector;
#pragma GCC unroll 4
    for (int v = 0; v < vectors; v++)
      out[v] = fused(__builtin_convertvector(sums[r][v], vector) * lane_units[v], unit,
                     add ? out[v] : (vector){0});
  }
}

INLINE void multiply_rounded_with(const rounded_product *p, size_t row_step, size_t pair_step,
                                  bool has_vnni) {
  for (size_t first = 0; first < p->rows; first += TILE_ROWS) {
    size_t v = 0;
    for (; v + TILE_VECTORS <= p->vectors; v += TILE_VECTORS)
      multiply_rounded_tile(p, first, v, TILE_VECTORS, row_step, pair_step, has_vnni);
    for (; TILE_VECTORS > 2 && v + 2 <= p->vectors; v += 2)
      multiply_rounded_tile(p, first, v, 2, row_step, pair_step, has_vnni);
    if (v < p->vectors) multiply_rounded_tile(p, first, v, 1, row_step, pair_step, has_vnni);
  }
}

INLINE void multiply_rounded(rounded_product p, size_t row_step, size_t pair_step) {
  /* Clang's analyser may not know the compiler's name for the CPU feature. */
#if defined(KM_SIMD_VNNI) && !defined(__clang_analyzer__)
  if (__builtin_cpu_supports(KM_SIMD_VNNI_FEATURE)) {
    multiply_rounded_with(&p, row_step, pair_step, true);
    return;
  }
#endif
  multiply_rounded_with(&p, row_step, pair_step, false);
}

static void project_integers(const band *b, const row *in, bool add, row *out, size_t vectors) {
  rounded_block block;
  round_lanes(in, b->rows, PAIRS, &block);
  for (size_t j = first_column(b, 0); j < b->columns; j += PAIRS) {
    const size_t count = km_min(PAIRS, b->columns - j);
    const real *a = b->numbers + j * KM_BAND;
    round_columns((const vector *)a, count, &block);
    /* The last tile's spare rows are computed, though not stored. */
    memset((int32_t *)block.matrix + count * PAIRS, 0,
           (km_round_up(count, TILE_ROWS) - count) * PAIRS * sizeof(int32_t));
    multiply_rounded((rounded_product){&block, count, km_min(PAIRS, b->rows), vectors, out + j, add,
                                       (const char *)(a + count * KM_BAND)},
                     PAIRS, 1);
  }
}

static void expand_integers(const band *b, const row *in, row *out, size_t vectors) {
  rounded_block block;
  const size_t first = first_column(b, 0), columns = b->columns - first;
  const size_t chunk = km_divide_up(columns, km_divide_up(columns, KM_BAND));
  for (size_t j = first; j < b->columns; j += chunk) {
    const size_t length = km_min(chunk, b->columns - j), half = km_divide_up(length, 2);
    const real *a = b->numbers + j * KM_BAND;
    round_lanes(in + j, length, half, &block);
    round_runs((const vector *)a, BAND_VECTORS, BAND_VECTORS, length, half, block.matrix,
               block.matrix_units);
    multiply_rounded((rounded_product){&block, b->rows, half, vectors, out, j > first,
                                       (const char *)(a + length * KM_BAND)},
                     1, KM_BAND);
  }
}

static const multiplier in_integers = {project_integers, expand_integers};

#endif
