/* The algebra on one rank: BLAS and LAPACK. */
#include "base/allocation.h"
#include "learn/lapack.h"
#include "learn/problem.h"

#include <limits.h>
#include <stdlib.h>

static const double complex one = 1, zero = 0;

static enum CBLAS_TRANSPOSE transpose(char how) {
  return how == 'N' ? CblasNoTrans : CblasConjTrans;
}

static void multiply(char how_a, const km_matrix *a, char how_b, const km_matrix *b, km_matrix *c) {
  cblas_zgemm(CblasColMajor, transpose(how_a), transpose(how_b), (int)c->rows, (int)c->columns,
              (int)(how_a == 'N' ? a->columns : a->rows), &one, a->data, (int)a->stride, b->data,
              (int)b->stride, &zero, c->data, (int)c->stride);
}

static void gram(char how, const km_matrix *a, km_matrix *g) {
  cblas_zherk(CblasColMajor, CblasUpper, transpose(how), (int)g->rows,
              (int)(how == 'N' ? a->columns : a->rows), 1, a->data, (int)a->stride, 0, g->data,
              (int)g->stride);
}

static bool cholesky(km_matrix *g) {
  return LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'U', (int)g->rows, g->data, (int)g->stride) == 0;
}

static void divide(km_matrix *b, char how, const km_matrix *r) {
  cblas_ztrsm(CblasColMajor, CblasRight, CblasUpper, transpose(how), CblasNonUnit, (int)b->rows,
              (int)b->columns, &one, r->data, (int)r->stride, b->data, (int)b->stride);
}

static km_status reflect(km_matrix *a, km_matrix *c, km_error *err) {
  double complex *tau = km_allocate(a->columns, sizeof *tau, err);
  if (!tau) return KM_ERR_MEMORY;
  const int rows = (int)a->rows, columns = (int)a->columns, stride = (int)a->stride;
  int info = LAPACKE_zgeqrf(LAPACK_COL_MAJOR, rows, columns, a->data, stride, tau);
  if (info == 0)
    info = LAPACKE_zunmqr(LAPACK_COL_MAJOR, 'L', 'N', rows, (int)c->columns, columns, a->data,
                          stride, tau, c->data, (int)c->stride);
  free(tau);
  return km_lapack_status(info, "LAPACK's QR factorisation", err);
}

static km_status rotate(km_matrix *a, km_error *err) {
  const size_t above = a->rows - a->columns;
  const size_t room = 64 * (a->rows + 65); /* LAPACK needs this at its largest block size. */
  double complex *tau = km_allocate(a->columns + room, sizeof *tau, err);
  if (!tau) return KM_ERR_MEMORY;
  double complex *square = a->data + above, *work = tau + a->columns;
  const int k = (int)a->columns, stride = (int)a->stride;
  int info = LAPACKE_zgerqf_work(LAPACK_COL_MAJOR, k, k, square, stride, tau, work, (int)room);
  /* This avoids LAPACKE_zunmrq, whose check for NaNs reads past the reflectors. */
  if (info == 0)
    info = LAPACKE_zunmrq_work(LAPACK_COL_MAJOR, 'R', 'C', (int)above, k, k, square, stride, tau,
                               a->data, stride, work, (int)room);
  free(tau);
  return km_lapack_status(info, "LAPACK's RQ factorisation", err);
}

static const char svd_name[] = "LAPACK's singular value decomposition";

static km_status divide_and_conquer_svd(km_matrix *a, km_matrix *vectors, double *values,
                                        km_error *err) {
  km_matrix unused;
  const km_status status = km_matrix_create(a->grid, vectors->columns, a->columns, &unused, err);
  if (status != KM_OK) return status;
  const int info =
      LAPACKE_zgesdd(LAPACK_COL_MAJOR, 'S', (int)a->rows, (int)a->columns, a->data, (int)a->stride,
                     values, vectors->data, (int)vectors->stride, unused.data, (int)unused.stride);
  km_matrix_destroy(&unused);
  return km_lapack_status(info, svd_name, err);
}

static km_status iterated_svd(km_matrix *a, km_matrix *vectors, double *values, km_error *err) {
  double *unused = km_allocate(vectors->columns, sizeof *unused, err);
  if (!unused) return KM_ERR_MEMORY;
  const int info =
      LAPACKE_zgesvd(LAPACK_COL_MAJOR, 'S', 'N', (int)a->rows, (int)a->columns, a->data,
                     (int)a->stride, values, vectors->data, (int)vectors->stride, NULL, 1, unused);
  free(unused);
  return km_lapack_status(info, svd_name, err);
}

/* Divide and conquer is quicker, but LAPACKE computes the size of its large workspace in an int. */
static km_status svd(km_matrix *a, km_matrix *vectors, double *values, km_error *err) {
  const double workspace =
      (double)vectors->columns * (5.0 * (double)km_max(a->rows, a->columns) + 7);
  return workspace < INT_MAX ? divide_and_conquer_svd(a, vectors, values, err)
                             : iterated_svd(a, vectors, values, err);
}

static km_status agree(const km_grid *grid, km_status local, km_error *err) {
  (void)grid, (void)err;
  return local;
}

static void sum(const km_grid *grid, double *values, size_t count) {
  (void)grid, (void)values, (void)count;
}

static double largest(const km_grid *grid, double value) {
  (void)grid;
  return value;
}

static km_status share_sum(const km_grid *grid, size_t height, size_t count, km_fill_fn *fill,
                           const void *context, double complex **out, km_error *err) {
  (void)grid;
  *out = km_allocate(km_times(height, count), sizeof **out, err);
  if (!*out) return KM_ERR_MEMORY;
  fill(context, 0, count, *out);
  return KM_OK;
}

static void release_sum(const km_grid *grid, double complex *shared) {
  (void)grid;
  free(shared);
}

static const km_algebra lapack = {multiply, gram, cholesky, divide, reflect, rotate, svd};

const km_grid km_local_grid = {.rows = {.stripe = 1 << 30, .size = 1},
                               .columns = {.stripe = 1 << 30, .size = 1},
                               .algebra = &lapack,
                               .agree = agree,
                               .sum = sum,
                               .largest = largest,
                               .share_sum = share_sum,
                               .release_sum = release_sum};
