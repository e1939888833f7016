#include "coupling/bulk.h"

#include "base/memory.h"

#include <fftw3.h>
#include <math.h>
#include <stdlib.h>

km_table_size km_bulk_table(size_t n) {
  size_t columns = (size_t)sqrt((double)n);
  while (n % columns != 0) columns--;
  return (km_table_size){n / columns, columns};
}

/* Only a large prime factor makes a side long. For one, FFTW 3.3.10 took up to 162 bytes a point.
 */
double km_bulk_transform_bytes(size_t n) {
  const km_table_size table = km_bulk_table(n);
  return 0x1p20 + 176 * (double)(table.rows + table.columns);
}

size_t km_bulk_mirror(km_table_size size, size_t k) {
  return (size.rows - k / size.columns) % size.rows * size.columns +
         (size.columns - k % size.columns) % size.columns;
}

km_status km_bulk_create(size_t n, km_bulk *bulk, km_error *err) {
  *bulk =
      (km_bulk){km_bulk_table(n), km_allocate(n, sizeof(double), err),
                km_allocate(n, sizeof(double), err), km_allocate(n, sizeof(double complex), err)};
  return bulk->sign && bulk->same && bulk->mirrored ? KM_OK : KM_ERR_MEMORY;
}

void km_bulk_destroy(km_bulk *bulk) {
  free(bulk->sign);
  free(bulk->same);
  free(bulk->mirrored);
  *bulk = (km_bulk){0};
}

static void mix_frequencies(const km_bulk *bulk, size_t n, double complex *x) {
  for (size_t k = 0; k < n; k++) {
    const size_t mirror = km_bulk_mirror(bulk->table, k);
    if (mirror < k) continue;
    const double complex own = x[k], other = x[mirror];
    x[k] = bulk->same[k] * own + bulk->mirrored[k] * other;
    x[mirror] = bulk->same[mirror] * other + bulk->mirrored[mirror] * own;
  }
}

km_status km_bulk_apply(const km_bulk *bulk, double complex *vectors, size_t count, size_t stride,
                        km_error *err) {
  const int rows = (int)bulk->table.rows, columns = (int)bulk->table.columns;
  const size_t n = bulk->table.rows * bulk->table.columns;
  double complex *x = km_allocate(n, sizeof *x, err);
  if (!x) return KM_ERR_MEMORY;
  fftw_plan forward = fftw_plan_dft_2d(rows, columns, x, x, FFTW_FORWARD, FFTW_ESTIMATE);
  fftw_plan backward = fftw_plan_dft_2d(rows, columns, x, x, FFTW_BACKWARD, FFTW_ESTIMATE);
  const km_status status =
      forward && backward ? KM_OK
                          : km_fail(err, KM_ERR_NUMERIC, "FFTW has no transform of %zu points", n);
  for (size_t j = 0; j < count && status == KM_OK; j++) {
    double complex *vector = vectors + j * stride;
    for (size_t i = 0; i < n; i++) x[i] = bulk->sign[i] * vector[i];
    fftw_execute(forward);
    mix_frequencies(bulk, n, x);
    fftw_execute(backward);
    for (size_t i = 0; i < n; i++) vector[i] = bulk->sign[i] / (double)n * x[i];
  }
  fftw_destroy_plan(forward);
  fftw_destroy_plan(backward);
  free(x);
  return status;
}
