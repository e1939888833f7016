/* Blurs pictures with a Gaussian. With reflecting edges, the convolution is a pointwise product in
 * the basis of the discrete cosine transform. */
#include "base/allocation.h"
#include "patterns/pixels.h"

#include <fftw3.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Returns the spectrum of a Gaussian that is sampled at whole pixels, up to a constant factor, by
 * the Poisson summation formula. */
static double spectrum(double frequency, double width) {
  if (width < 0.1) return 1; /* A neighbour's weight is under 1e-21. */
  double sum = 0;
  for (int alias = -16; alias <= 16; alias++) {
    const double x = width * (frequency + 2 * M_PI * alias);
    sum += exp(-x * x / 2);
  }
  return sum;
}

static double find_range(const double *values, size_t n, double *lowest) {
  double highest = *lowest = values[0];
  for (size_t i = 1; i < n; i++) {
    *lowest = fmin(*lowest, values[i]);
    highest = fmax(highest, values[i]);
  }
  return highest - *lowest;
}

typedef struct {
  size_t rows, columns;
  /* `gains` has a factor for each vertical frequency, and then for each horizontal one. */
  double *work, *gains;
  fftw_plan forward, backward;
} filter;

static void apply(const filter *f, double *picture) {
  const size_t n = f->rows * f->columns;
  double lowest;
  if (find_range(picture, n, &lowest) == 0) return;
  memcpy(f->work, picture, n * sizeof *picture);
  fftw_execute(f->forward);
  const double mean = f->work[0] / (4 * (double)n);
  f->work[0] = 0; /* Rescaling drops the mean, and after a wide blur it would cost precision. */
  for (size_t i = 0; i < n; i++)
    f->work[i] *= f->gains[i / f->columns] * f->gains[f->rows + i % f->columns];
  fftw_execute(f->backward);
  const double range = find_range(f->work, n, &lowest);
  for (size_t i = 0; i < n; i++) picture[i] = range > 0 ? (f->work[i] - lowest) / range : mean;
}

/* These flags make the result reproducible: measured plans vary between runs, and SIMD code between
 * CPUs. */
static fftw_plan plan(const filter *f, fftw_r2r_kind kind) {
  return fftw_plan_r2r_2d((int)f->rows, (int)f->columns, f->work, f->work, kind, kind,
                          FFTW_ESTIMATE | FFTW_NO_SIMD);
}

km_status km_blur(double *pictures, size_t count, km_shape shape, double width, km_error *err) {
  filter f = {.rows = (size_t)shape.rows, .columns = (size_t)shape.columns};
  const size_t n = f.rows * f.columns;
  f.work = km_allocate(n + f.rows + f.columns, sizeof *f.work, err);
  if (!f.work) return KM_ERR_MEMORY;
  f.gains = f.work + n;
  for (size_t k = 0; k < f.rows; k++)
    f.gains[k] = spectrum(M_PI * (double)k / (double)f.rows, width);
  for (size_t k = 0; k < f.columns; k++)
    f.gains[f.rows + k] = spectrum(M_PI * (double)k / (double)f.columns, width);
  f.forward = plan(&f, FFTW_REDFT10);
  f.backward = plan(&f, FFTW_REDFT01);
  const bool planned = f.forward && f.backward;
  for (size_t k = 0; planned && k < count; k++) apply(&f, pictures + k * n);
  if (f.forward) fftw_destroy_plan(f.forward);
  if (f.backward) fftw_destroy_plan(f.backward);
  free(f.work);
  return planned ? KM_OK : km_fail(err, KM_ERR_NUMERIC, "FFTW has no plan for the blur");
}
