/* Prints the seconds that FFTW takes for two bare transforms of n points, there and back in single
 * precision: as one line, and as the surrogate's table.   bench_transforms N */
#include "base/allocation.h"
#include "base/clock.h"
#include "coupling/fourier.h"

#include <fftw3.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static double least_seconds(km_table_size table, float complex *in, float complex *out) {
  const int rows = (int)table.rows, columns = (int)table.columns;
  fftwf_plan there = fftwf_plan_dft_2d(rows, columns, in, out, FFTW_FORWARD, FFTW_ESTIMATE);
  fftwf_plan back = fftwf_plan_dft_2d(rows, columns, out, in, FFTW_BACKWARD, FFTW_ESTIMATE);
  double least = INFINITY;
  for (int k = 0; there && back && k < 5; k++) {
    const double began = km_now();
    fftwf_execute(there);
    fftwf_execute(back);
    least = fmin(least, km_now() - began);
  }
  fftwf_destroy_plan(there);
  fftwf_destroy_plan(back);
  return least;
}

int main(int argc, char **argv) {
  const size_t n = argc == 2 ? strtoul(argv[1], NULL, 10) : 0;
  km_error err;
  float complex *numbers = n ? km_allocate(n, 2 * sizeof *numbers, &err) : NULL;
  if (!numbers) return EXIT_FAILURE;
  const double line = least_seconds((km_table_size){n, 1}, numbers, numbers + n);
  printf("%g %g\n", line, least_seconds(km_fourier_table(n), numbers, numbers + n));
  free(numbers);
  return EXIT_SUCCESS;
}
