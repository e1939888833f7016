/* Prints the single-precision GFLOP/s of one core on nothing but multiply-adds, using the vectors
 * of the kernel that this is compiled like. */
#include "base/clock.h"
#include "dynamics/simd/vector.h"

#include <math.h>
#include <stdio.h>

enum { CHAINS = 12, ROUNDS = 40000000, REPEATS = 5 };

static volatile real source = 1e-9F, sink;

static double seconds_for_rounds(void) {
  const vector factor = splat(source);
  vector sums[CHAINS];
  for (int k = 0; k < CHAINS; k++) sums[k] = splat(source);
  const double began = km_now();
  for (int round = 0; round < ROUNDS; round++)
#pragma GCC unroll 12
    for (int k = 0; k < CHAINS; k++) sums[k] = fused(sums[k], factor, factor);
  for (int k = 0; k < CHAINS; k++) sink = sums[k][0];
  return km_now() - began;
}

int main(void) {
  double best = INFINITY;
  for (int k = 0; k < REPEATS; k++) best = fmin(best, seconds_for_rounds());
  printf("%.1f\n", 2e-9 * WIDTH * CHAINS * ROUNDS / best);
  return 0;
}
