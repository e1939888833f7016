/** Complex numbers in vectors. */
#ifndef KM_DYNAMICS_SIMD_ARITHMETIC_H
#define KM_DYNAMICS_SIMD_ARITHMETIC_H

#include "dynamics/simd/vector.h"

typedef struct {
  vector re, im;
} complex_vector;

INLINE complex_vector conjugate(complex_vector z) { return (complex_vector){z.re, -z.im}; }

INLINE complex_vector plus(complex_vector a, complex_vector b) {
  return (complex_vector){a.re + b.re, a.im + b.im};
}

INLINE complex_vector scaled(complex_vector z, real factor) {
  return (complex_vector){z.re * factor, z.im * factor};
}

INLINE complex_vector times(complex_vector a, complex_vector b) {
  return (complex_vector){fused(a.re, b.re, -a.im * b.im), fused(a.re, b.im, a.im * b.re)};
}

INLINE complex_vector power_of(complex_vector z, unsigned exponent) {
  complex_vector power = z;
  for (int bit = 30 - __builtin_clz(exponent); bit >= 0; bit--) {
    power = times(power, power);
    if (exponent >> bit & 1) power = times(power, z);
  }
  return power;
}

/** Stores WIDTH complex numbers with real and imaginary parts alternating. */
INLINE void store_interleaved(vector re, vector im, real *restrict out) {
  for (size_t k = 0; k < WIDTH; k++) {
    out[2 * k] = re[k];
    out[2 * k + 1] = im[k];
  }
}

INLINE void load_interleaved(const real *in, vector *re, vector *im) {
  for (size_t k = 0; k < WIDTH; k++) {
    (*re)[k] = in[2 * k];
    (*im)[k] = in[2 * k + 1];
  }
}

#endif
