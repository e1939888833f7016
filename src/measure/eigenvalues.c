#include "measure/eigenvalues.h"

#include "base/allocation.h"
#include "measure/jacobian.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

enum { SPARE_VECTORS = 3 + KM_MOST_LANES };

double km_eigenvalues_size(size_t n) {
  return (double)km_jacobian_stride(n) * sizeof(double) * (double)(n + SPARE_VECTORS);
}

/* Forms the dense Jacobian from the responses to unit shifts. Their sum is `pull`. */
static void assemble(const km_batch *batch, const double *phases, double *spare, double *matrix) {
  const size_t n = batch->n, stride = km_jacobian_stride(n);
  const size_t lanes = batch->kernel->lanes;
  const km_jacobian jacobian = {spare, spare + stride, spare + 2 * stride};
  double *shifts = spare + 3 * stride;
  km_jacobian_set_state(jacobian, phases, n);
  for (size_t first = 0; first < n; first += lanes) {
    const size_t count = km_min(lanes, n - first);
    km_tangent tangents[KM_MOST_LANES] = {0};
    for (size_t k = 0; k < count; k++) {
      tangents[k] = (km_tangent){jacobian.cos, jacobian.sin, shifts + k * stride,
                                 matrix + (first + k) * stride, NULL};
      tangents[k].shift[first + k] = 1;
    }
    km_jacobian_respond(batch, tangents);
    for (size_t k = 0; k < count; k++) tangents[k].shift[first + k] = 0;
  }
  for (size_t j = 0; j < n; j++)
    for (size_t i = 0; i < n; i++) jacobian.pull[i] += matrix[j * stride + i];
  for (size_t j = 0; j < n; j++) {
    shifts[j] = 1;
    km_jacobian_complete(batch, jacobian, shifts, matrix + j * stride);
    shifts[j] = 0;
  }
}

/* The symmetric routine is ten times as quick, and leaves no spurious imaginary parts. */
static bool is_symmetric(const km_batch *batch, const double *matrix) {
  const size_t n = batch->n, stride = km_jacobian_stride(n);
  double skew = 0, whole = 0;
  for (size_t j = 0; j < n; j++)
    for (size_t i = 0; i < n; i++) {
      const double element = matrix[j * stride + i], gap = element - matrix[i * stride + j];
      skew += gap * gap;
      whole += element * element;
    }
  return batch->data.harmonics.of->shape.form->is_gradient ||
         sqrt(skew) <= 8 * km_jacobian_rounding(batch) * sqrt(whole);
}

static int by_falling_parts(const void *a, const void *b) {
  const double complex x = *(const double complex *)a, y = *(const double complex *)b;
  if (creal(x) != creal(y)) return creal(x) < creal(y) ? 1 : -1;
  return (cimag(x) < cimag(y)) - (cimag(x) > cimag(y));
}

/* Returns false if LAPACK had no memory. `spare` is zero past its first three vectors. */
static bool solve(const km_batch *batch, double *matrix, double *spare, double complex *out) {
  const size_t n = batch->n, stride = km_jacobian_stride(n);
  double *re = spare, *im = spare + 3 * stride;
  const lapack_int info =
      is_symmetric(batch, matrix)
          ? LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'L', (int)n, matrix, (int)stride, re)
          : LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', (int)n, matrix, (int)stride, re, im, NULL, 1,
                          NULL, 1);
  for (size_t i = 0; i < n; i++) out[i] = info == 0 ? re[i] + I * im[i] : NAN;
  if (info == 0) qsort(out, n, sizeof *out, by_falling_parts);
  return info != LAPACK_WORK_MEMORY_ERROR;
}

static bool any_part(const km_batch *batch, bool is_so) {
  double count = is_so;
  km_batch_sum(batch, &count, 1);
  return count > 0;
}

km_status km_find_eigenvalues(const km_engine *engine, const double *phases, double complex *out,
                              km_error *err) {
  const km_batch *batch = km_engine_batch(engine);
  const size_t n = batch->n, stride = km_jacobian_stride(n);
  double *spare = km_allocate(n + SPARE_VECTORS, stride * sizeof *spare, err);
  bool has_failed = any_part(batch, !spare) || !spare;
  if (!has_failed) {
    double *matrix = spare + SPARE_VECTORS * stride;
    assemble(batch, phases, spare, matrix);
    has_failed = any_part(batch, km_batch_is_root(batch) && !solve(batch, matrix, spare, out));
  }
  free(spare);
  if (!has_failed) return KM_OK;
  return km_fail(err, KM_ERR_MEMORY, "out of memory: no room for a Jacobian of %zu x %zu", n, n);
}
