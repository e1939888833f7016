/** Sine and cosine of a vector, to a few units of rounding for phases up to many thousands. */
#ifndef KM_DYNAMICS_SIMD_SINE_H
#define KM_DYNAMICS_SIMD_SINE_H

#include "dynamics/simd/vector.h"

#include <math.h>

typedef struct {
  vector cos, sin;
} spin;

/* Returns 1/k! - x^2/(k + 2)! + x^4/(k + 4)! - ..., to full precision for abs(x) <= pi/2. */
INLINE vector taylor_series(vector minus_square, int k) {
  static const double factorial[] = {1.,
                                     1.,
                                     2.,
                                     6.,
                                     24.,
                                     120.,
                                     720.,
                                     5040.,
                                     40320.,
                                     362880.,
                                     3628800.,
                                     39916800.,
                                     479001600.,
                                     6227020800.,
                                     87178291200.,
                                     1307674368000.,
                                     20922789888000.,
                                     355687428096000.,
                                     6402373705728000.,
                                     121645100408832000.,
                                     2432902008176640000.};
  const int last = BY_PRECISION(12, 20) - k;
  vector sum = splat((real)(1 / factorial[last]));
#pragma GCC unroll 10
  for (int power = last - 2; power >= k; power -= 2)
    sum = fused(sum, minus_square, splat((real)(1 / factorial[power])));
  return sum;
}

INLINE spin spin_of(vector phase) {
  /* Adding this rounds to a whole number, whose parity is then the lowest bit. */
  const vector rounder = splat(BY_PRECISION(0x1.8p23F, 0x1.8p52));
  const vector shifted = fused(phase, splat((real)M_1_PI), rounder);
  const vector half_turns = shifted - rounder;
  const vector_bits sign = (vector_bits)shifted << (8 * sizeof(real) - 1);

  /* Pi is subtracted in two parts. The first has few bits, so its multiples are exact. */
  vector x = fused(half_turns, splat(BY_PRECISION(-0x1.92p1F, -0x1.921fb5p1)), phase);
  x = fused(half_turns, splat(BY_PRECISION(-9.676535898e-4F, -3.1786509547056392e-8)), x);

  const vector minus_square = -x * x;
  return (spin){(vector)((vector_bits)taylor_series(minus_square, 0) ^ sign),
                (vector)((vector_bits)(x * taylor_series(minus_square, 1)) ^ sign)};
}

#endif
