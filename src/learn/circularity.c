#include "learn/circularity.h"

#include "base/allocation.h"
#include "base/random.h"
#include "learn/lapack.h"
#include "learn/problem.h"

#include <math.h>

enum { N = KM_SAMPLE_OSCILLATORS };

/* Draws Gaussian patterns. They ignore the seed, because only their distribution matters. */
static void draw_patterns(double tau, km_matrix *z) {
  for (size_t j = 0; j < z->columns; j++) {
    double parts[2 * N];
    km_random_normal(&(km_random_key){.purpose = KM_RANDOM_SURROGATE, .pattern = j}, 2L * N, parts);
    for (size_t i = 0; i < N; i++)
      km_matrix_column(z, j)[i] =
          sqrt(1 + tau) * parts[2 * i] + I * sqrt(1 - tau) * parts[2 * i + 1];
  }
}

/* Finds the circularities of the span of Z, in falling order. Overwrites Z. */
static km_status find_values(km_matrix *z, km_matrix *product, double *values, km_error *err) {
  static const double complex one = 1, zero = 0;
  const int count = (int)z->columns, stride = (int)z->stride;
  double complex tau[N];
  double unused[N];
  int info = LAPACKE_zgeqrf(LAPACK_COL_MAJOR, N, count, z->data, stride, tau);
  if (info == 0) info = LAPACKE_zungqr(LAPACK_COL_MAJOR, N, count, count, z->data, stride, tau);
  if (info != 0) return km_lapack_status(info, "LAPACK's QR factorisation", err);
  cblas_zgemm(CblasColMajor, CblasTrans, CblasNoTrans, count, count, N, &one, z->data, stride,
              z->data, stride, &zero, product->data, (int)product->stride);
  info = LAPACKE_zgesvd(LAPACK_COL_MAJOR, 'N', 'N', count, count, product->data,
                        (int)product->stride, values, NULL, 1, NULL, 1, unused);
  return km_lapack_status(info, "LAPACK's singular value decomposition", err);
}

km_status km_circularities_sample(double load, double tau, km_circularities *sample,
                                  km_error *err) {
  *sample = (km_circularities){.values = {1}, .count = 1};
  if (tau > 1 - 1e-12) return KM_OK; /* Real patterns. */
  const size_t count = km_min(km_max((size_t)lround(load * N), 1), N - 1);
  km_matrix z, product = {0};
  km_status status = km_matrix_create(&km_local_grid, N, count, &z, err);
  if (status == KM_OK) status = km_matrix_create(&km_local_grid, count, count, &product, err);
  double falling[N];
  if (status == KM_OK) {
    draw_patterns(tau, &z);
    status = find_values(&z, &product, falling, err);
  }
  km_matrix_destroy(&z);
  km_matrix_destroy(&product);
  if (status != KM_OK) return status;
  sample->count = km_min(count, N - count);
  for (size_t k = 0; k < sample->count; k++) sample->values[k] = fmin(falling[count - 1 - k], 1);
  return KM_OK;
}

double km_circularity_at(const km_circularities *sample, double share) {
  const size_t last = sample->count - 1;
  const double place = fmin(fmax(share * (double)sample->count - 0.5, 0), (double)last);
  const size_t below = (size_t)place;
  const double *values = sample->values;
  return values[below] +
         (place - (double)below) * (values[km_min(below + 1, last)] - values[below]);
}
