#include "coupling/fourier.h"

#include "base/allocation.h"

#include <cblas.h>
#include <fftw3.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

km_table_size km_fourier_table(size_t n) {
  size_t columns = (size_t)sqrt((double)n);
  while (n % columns != 0) columns--;
  return (km_table_size){n / columns, columns};
}

/* Only a large prime factor makes a side long. FFTW 3.3.10 then took up to 162 bytes a point. */
double km_fourier_transform_bytes(size_t n) {
  const km_table_size table = km_fourier_table(n);
  return 0x1p20 + 176 * (double)(table.rows + table.columns);
}

size_t km_fourier_mirror(km_table_size size, size_t k) {
  return (size.rows - k / size.columns) % size.rows * size.columns +
         (size.columns - k % size.columns) % size.columns;
}

km_status km_fourier_create(const km_grid *grid, size_t n, size_t width, km_coupling *out,
                            km_error *err) {
  const km_coupling_shape shape = {&km_fourier_form, n, width, .order = 1};
  const km_status status = km_coupling_create(grid, shape, sizeof(km_fourier), 1, out, err);
  if (status != KM_OK) return status;
  km_fourier *m = out->own;
  *m = (km_fourier){km_fourier_table(n), .sign = km_allocate(n, sizeof *m->sign, err),
                    .same = km_allocate(n, sizeof *m->same, err),
                    .mirrored = km_allocate(n, sizeof *m->mirrored, err)};
  if (!m->sign || !m->same || !m->mirrored) return KM_ERR_MEMORY;
  return km_matrix_create(grid, n, width, &m->left, err);
}

static void destroy(void *own) {
  km_fourier *m = own;
  free(m->sign);
  free(m->same);
  free(m->mirrored);
  km_matrix_destroy(&m->left);
}

static void mix_frequencies(const km_fourier *m, size_t n, double complex *x) {
  for (size_t k = 0; k < n; k++) {
    const size_t mirror = km_fourier_mirror(m->table, k);
    if (mirror < k) continue;
    const double complex own = x[k], other = x[mirror];
    x[k] = m->same[k] * own + m->mirrored[k] * other;
    x[mirror] = m->same[mirror] * other + m->mirrored[mirror] * own;
  }
}

km_status km_fourier_apply_bulk(const km_fourier *m, double complex *vectors, size_t count,
                                size_t stride, km_error *err) {
  const int rows = (int)m->table.rows, columns = (int)m->table.columns;
  const size_t n = m->table.rows * m->table.columns;
  double complex *x = km_allocate(n, sizeof *x, err);
  if (!x) return KM_ERR_MEMORY;
  fftw_plan forward = fftw_plan_dft_2d(rows, columns, x, x, FFTW_FORWARD, FFTW_ESTIMATE);
  fftw_plan backward = fftw_plan_dft_2d(rows, columns, x, x, FFTW_BACKWARD, FFTW_ESTIMATE);
  const km_status status =
      forward && backward ? KM_OK
                          : km_fail(err, KM_ERR_NUMERIC, "FFTW has no transform of %zu points", n);
  for (size_t j = 0; j < count && status == KM_OK; j++) {
    double complex *vector = vectors + j * stride;
    for (size_t i = 0; i < n; i++) x[i] = m->sign[i] * vector[i];
    fftw_execute(forward);
    mix_frequencies(m, n, x);
    fftw_execute(backward);
    for (size_t i = 0; i < n; i++) vector[i] = m->sign[i] / (double)n * x[i];
  }
  fftw_destroy_plan(forward);
  fftw_destroy_plan(backward);
  free(x);
  return status;
}

void km_fourier_add_projection(const km_fourier *m, size_t count, double factor,
                               const double complex *y, double complex *x) {
  for (size_t j = 0; j < count; j++) {
    const double complex *column = km_matrix_column(&m->left, j);
    double complex weight;
    cblas_zdotc_sub((int)m->left.rows, column, 1, y, 1, &weight);
    weight *= factor;
    cblas_zaxpy((int)m->left.rows, &weight, column, 1, x, 1);
  }
}

static km_status apply(const km_coupling *c, bool adjoint, const km_matrix *states,
                       km_matrix *fields, km_error *err) {
  (void)adjoint; /* M is Hermitian. */
  memcpy(fields->data, states->data, states->stride * states->columns * sizeof *fields->data);
  const km_status status =
      km_fourier_apply_bulk(c->own, fields->data, fields->columns, fields->stride, err);
  for (size_t j = 0; j < states->columns; j++)
    km_fourier_add_projection(c->own, c->shape.width, 1, km_matrix_column(states, j),
                              km_matrix_column(fields, j));
  return status;
}

static km_status write_out(const km_coupling *c, km_matrix *out, km_error *err) {
  enum { COLUMNS = 64 };
  const km_fourier *m = c->own;
  c->grid->algebra->multiply('N', &m->left, 'C', &m->left, out);
  km_matrix bulk;
  km_status status = km_matrix_create(c->grid, out->rows, COLUMNS, &bulk, err);
  for (size_t first = 0; first < out->columns && status == KM_OK; first += COLUMNS) {
    const size_t count = km_min(COLUMNS, out->columns - first);
    memset(bulk.data, 0, bulk.stride * COLUMNS * sizeof *bulk.data);
    km_matrix_add_diagonal(&bulk, first, 1);
    status = km_fourier_apply_bulk(m, bulk.data, count, bulk.stride, err);
    for (size_t k = 0; k < count * bulk.stride; k++)
      km_matrix_column(out, first)[k] += bulk.data[k];
  }
  km_matrix_destroy(&bulk);
  return status;
}

/* Returns the flops of a matrix product that takes as long as the FFTs and their memory traffic. */
static double flops(const km_coupling_shape *shape) {
  return 60 * (double)shape->n * log2((double)shape->n);
}

static size_t packed_size(const km_packed *packed) {
  const km_table_size table = km_fourier_table(packed->shape.n);
  return (KM_FOURIER_MIXING * km_padded(packed->shape.n) +
          4 * (table.columns / 2 + 1) * table.rows) *
         packed->number_size;
}

static void pack(const km_coupling *c, const km_packed *packed) {
  const km_fourier *m = c->own;
  const size_t n = c->shape.n, rows = m->table.rows;
  void *signs = km_fourier_array(packed, KM_FOURIER_SIGNS);
  for (size_t i = 0; i < n; i++) km_packed_set(packed, signs, i, m->sign[i]);
  for (size_t j = 0; j < c->shape.width; j++) {
    void *parts = km_fourier_array(packed, KM_FOURIER_LEFT + 2 * j);
    for (size_t i = 0; i < n; i++) {
      km_packed_set(packed, parts, i, creal(km_matrix_column(&m->left, j)[i]));
      km_packed_set(packed, parts, km_padded(n) + i, cimag(km_matrix_column(&m->left, j)[i]));
    }
  }
  void *mixing = km_fourier_array(packed, KM_FOURIER_MIXING);
  for (size_t column = 0; column <= m->table.columns / 2; column++)
    for (size_t row = 0; row < rows; row++) {
      const size_t k = row * m->table.columns + column;
      const double values[] = {m->same[k], m->same[km_fourier_mirror(m->table, k)],
                               creal(m->mirrored[k]), cimag(m->mirrored[k])};
      for (size_t j = 0; j < KM_COUNT(values); j++)
        km_packed_set(packed, mixing, (4 * column + j) * rows + row, values[j] / (double)n);
    }
}

const km_form km_fourier_form = {.destroy = destroy,
                                 .apply = apply,
                                 .write_out = write_out,
                                 .kernel = KM_FOURIER_KERNEL,
                                 .has_no_scale = true,
                                 .is_gradient = true,
                                 .flops = flops,
                                 .packed_size = packed_size,
                                 .pack = pack};
