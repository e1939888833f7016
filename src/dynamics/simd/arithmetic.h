/** Complex numbers and linear combinations, in vectors. */
#ifndef KM_DYNAMICS_SIMD_ARITHMETIC_H
#define KM_DYNAMICS_SIMD_ARITHMETIC_H

#include "dynamics/kernel.h"
#include "dynamics/simd/vector.h"

typedef struct {
  vector re, im;
} complex_vector;

INLINE complex_vector conjugate(complex_vector z) { return (complex_vector){z.re, -z.im}; }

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

/** -K sin(q phi), from z = exp(i phi). */
INLINE vector injection_force(km_extra_forces extra, complex_vector z) {
  return (real)-extra.injection * power_of(z, extra.injection_harmonic).im;
}

/** Between two vectors and 2 WIDTH numbers that are real and imaginary parts in turn. */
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

typedef struct {
  vector a, b, f, f0;
} mix_vector;

INLINE void set_mix(mix_vector *to, size_t k, km_mix mix) {
  to->a[k] = (real)mix.a;
  to->b[k] = (real)mix.b;
  to->f[k] = (real)mix.f;
  to->f0[k] = (real)mix.f0;
}

INLINE vector combine(mix_vector mix, vector a, vector b, vector f, vector f0) {
  return fused(mix.a, a, fused(mix.b, b, fused(mix.f, f, mix.f0 * f0)));
}

#endif
