/** Vectors of the instruction set and the precision that this folder is being compiled for.
 *  Multiply-adds are spelled out, and the compiler may fuse nothing else, so that a sum rounds
 *  the same way in every lane and every size of tile. */
#ifndef KM_DYNAMICS_SIMD_VECTOR_H
#define KM_DYNAMICS_SIMD_VECTOR_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

#ifndef KM_SIMD_BYTES /* These defaults serve code outside the kernels: dynamics/terms.c. */
#define KM_SIMD_BYTES 16
#define KM_SIMD_DOUBLE 1
#endif

#if KM_SIMD_DOUBLE
typedef double real;
typedef uint64_t real_bits;
#define BY_PRECISION(in_single, in_double) in_double
#else
typedef float real;
typedef uint32_t real_bits;
#define BY_PRECISION(in_single, in_double) in_single
#endif

/* A tile of products fills the registers: TILE_ROWS x TILE_VECTORS sums, and the operands. */
#if defined(__AVX512F__) && KM_SIMD_BYTES == 64
#include <immintrin.h>
#define NATIVE_FMA BY_PRECISION(_mm512_fmadd_ps, _mm512_fmadd_pd)
#define NATIVE_MAX BY_PRECISION(_mm512_max_ps, _mm512_max_pd)
enum { TILE_ROWS = 6, TILE_VECTORS = 4, ROW_BYTES = 256 };
#elif defined(__FMA__) && KM_SIMD_BYTES == 32
#include <immintrin.h>
#define NATIVE_FMA BY_PRECISION(_mm256_fmadd_ps, _mm256_fmadd_pd)
#define NATIVE_MAX BY_PRECISION(_mm256_max_ps, _mm256_max_pd)
enum { TILE_ROWS = 6, TILE_VECTORS = 2, ROW_BYTES = 128 };
#elif defined(__aarch64__)
#include <arm_neon.h>
#define NATIVE_FMA(a, b, c) BY_PRECISION(vfmaq_f32, vfmaq_f64)(c, a, b)
enum { TILE_ROWS = 4, TILE_VECTORS = 4, ROW_BYTES = 256 };
#else
#define NATIVE_FMA(a, b, c) ((a) * (b) + (c))
enum { TILE_ROWS = 3, TILE_VECTORS = 4, ROW_BYTES = 256 };
#endif

typedef real vector __attribute__((vector_size(KM_SIMD_BYTES)));
typedef real_bits vector_bits __attribute__((vector_size(KM_SIMD_BYTES)));

/* A narrow kernel has half the lanes, so it keeps more oscillators in the cache. That is quicker
 * for a sparse J, which needs little arithmetic for each phase. */
#ifndef KM_SIMD_NARROW
#define KM_SIMD_NARROW 0
#endif

enum {
  WIDTH = KM_SIMD_BYTES / sizeof(real),
  VECTORS = ROW_BYTES / KM_SIMD_BYTES / (KM_SIMD_NARROW ? 2 : 1),
  LANES = WIDTH * VECTORS
};

/** The values of one oscillator, or of one overlap, in all lanes. */
typedef struct {
  vector v[VECTORS];
} row;

#define INLINE static inline __attribute__((always_inline))

INLINE vector splat(real x) { return x - (vector){0}; }

/** Returns a b + c, with a single rounding where the instruction set allows it. */
INLINE vector fused(vector a, vector b, vector c) { return NATIVE_FMA(a, b, c); }

INLINE vector square_root(vector x) {
  for (size_t k = 0; k < WIDTH; k++) x[k] = BY_PRECISION(sqrtf, sqrt)(x[k]);
  return x;
}

INLINE vector larger(vector a, vector b) {
#ifdef NATIVE_MAX
  return NATIVE_MAX(a, b);
#else
  const vector_bits first = (vector_bits)(a > b);
  return (vector)(((vector_bits)a & first) | ((vector_bits)b & ~first));
#endif
}

#endif
