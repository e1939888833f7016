#include "learn/distributed.h"

#include "base/allocation.h"
#include "learn/scalapack.h"
#include "ranks/agree.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { STRIPE = 128 }; /* The largest block size of any grid. */

static const double complex one = 1, zero = 0;
static const int first = 1, query = -1;

/* Sets the panel width of PBLAS products. It overrides the library's routine, whose 32 is slow. */
__attribute__((visibility("default"))) int pilaenv_(const int *context, const char *precision,
                                                    size_t length) {
  (void)context, (void)precision, (void)length;
  return STRIPE;
}

static const km_distributed_grid *distributed_of(const km_grid *grid) {
  return (const km_distributed_grid *)grid;
}

typedef struct {
  int descriptor[9], rows, columns;
} described;

static described describe(const km_matrix *m) {
  const int rows = (int)m->rows, columns = (int)m->columns, stripe = (int)m->grid->rows.stripe;
  return (described){
      {1, distributed_of(m->grid)->context, rows, columns, stripe, stripe, 0, 0, (int)m->stride},
      rows,
      columns};
}

#define MATRIX(m) (m)->data, &first, &first, describe(m).descriptor

static void multiply(char how_a, const km_matrix *a, char how_b, const km_matrix *b, km_matrix *c) {
  const described size = describe(c);
  const int inner = (int)(how_a == 'N' ? a->columns : a->rows);
  pzgemm_(&how_a, &how_b, &size.rows, &size.columns, &inner, &one, MATRIX(a), MATRIX(b), &zero,
          MATRIX(c));
}

static void gram(char how, const km_matrix *a, km_matrix *g) {
  const int order = (int)g->rows, inner = (int)(how == 'N' ? a->columns : a->rows);
  const double alpha = 1, beta = 0;
  pzherk_("U", &how, &order, &inner, &alpha, MATRIX(a), &beta, MATRIX(g));
}

static bool cholesky(km_matrix *g) {
  const int order = (int)g->rows;
  int info;
  pzpotrf_("U", &order, MATRIX(g), &info, 1);
  return g->grid->largest(g->grid, abs(info)) == 0;
}

static void divide(km_matrix *b, char how, const km_matrix *r) {
  const described size = describe(b);
  pztrsm_("R", "U", &how, "N", &size.rows, &size.columns, &one, MATRIX(r), MATRIX(b));
}

static km_status agree_on_info(const km_grid *grid, int info, const char *routine, km_error *err) {
  const km_status status =
      info ? km_fail(err, KM_ERR_NUMERIC, "ScaLAPACK's %s failed with status %d", routine, info)
           : KM_OK;
  return grid->agree(grid, status, err);
}

/* Some routines use more than they ask for on ranks that own little or nothing. */
static double complex *allocate_work(const km_matrix *a, double asked, int *size, km_error *err) {
  const double padded = asked + 4.0 * STRIPE * STRIPE + (double)(a->rows + a->columns);
  *size = padded < INT_MAX ? (int)padded : INT_MAX;
  return km_grid_allocate(a->grid, (size_t)padded, sizeof(double complex), err);
}

static km_status reflect(km_matrix *a, km_matrix *c, km_error *err) {
  const described size = describe(a);
  const int width = (int)c->columns;
  double complex *tau = km_grid_allocate(a->grid, a->columns + STRIPE, sizeof *tau, err);
  if (!tau) return KM_ERR_MEMORY;
  double complex to_factor = 0, to_apply = 0;
  int info, work_size;
  pzgeqrf_(&size.rows, &size.columns, MATRIX(a), tau, &to_factor, &query, &info);
  pzunmqr_("L", "N", &size.rows, &width, &size.columns, MATRIX(a), tau, MATRIX(c), &to_apply,
           &query, &info, 1, 1);
  double complex *work = allocate_work(a, creal(to_factor + to_apply), &work_size, err);
  km_status status = work ? KM_OK : KM_ERR_MEMORY;
  if (status == KM_OK) {
    pzgeqrf_(&size.rows, &size.columns, MATRIX(a), tau, work, &work_size, &info);
    status = agree_on_info(a->grid, info, "pzgeqrf", err);
  }
  if (status == KM_OK) {
    pzunmqr_("L", "N", &size.rows, &width, &size.columns, MATRIX(a), tau, MATRIX(c), work,
             &work_size, &info, 1, 1);
    status = agree_on_info(a->grid, info, "pzunmqr", err);
  }
  free(work);
  free(tau);
  return status;
}

static km_status rotate(km_matrix *a, km_error *err) {
  const described size = describe(a);
  const int k = size.columns, above = size.rows - k, square = above + 1;
  double complex *tau = km_grid_allocate(a->grid, a->local_rows + STRIPE, sizeof *tau, err);
  if (!tau) return KM_ERR_MEMORY;
  double complex to_factor = 0, to_apply = 0;
  int info, work_size;
  pzgerqf_(&k, &k, a->data, &square, &first, size.descriptor, tau, &to_factor, &query, &info);
  pzunmrq_("R", "C", &above, &k, &k, a->data, &square, &first, size.descriptor, tau, MATRIX(a),
           &to_apply, &query, &info, 1, 1);
  double complex *work = allocate_work(a, creal(to_factor + to_apply), &work_size, err);
  km_status status = work ? KM_OK : KM_ERR_MEMORY;
  if (status == KM_OK) {
    pzgerqf_(&k, &k, a->data, &square, &first, size.descriptor, tau, work, &work_size, &info);
    status = agree_on_info(a->grid, info, "pzgerqf", err);
  }
  if (status == KM_OK) {
    pzunmrq_("R", "C", &above, &k, &k, a->data, &square, &first, size.descriptor, tau, MATRIX(a),
             work, &work_size, &info, 1, 1);
    status = agree_on_info(a->grid, info, "pzunmrq", err);
  }
  free(work);
  free(tau);
  return status;
}

/* pzgesvd moves the vectors between two layouts, and up to ScaLAPACK 2.2.1 counts a rank's bytes of
 * either in an int. */
static km_status check_svd_size(const km_matrix *vectors, km_error *err) {
  const km_grid *grid = vectors->grid;
  const size_t ranks = grid->rows.size * grid->columns.size;
  const size_t elements = km_max(vectors->local_rows * vectors->local_columns,
                                 km_divide_up(vectors->rows, ranks) * vectors->columns);
  const double excess = grid->largest(grid, (double)elements * sizeof(double complex) / INT_MAX);
  if (excess <= 1) return KM_OK;
  return km_fail(err, KM_ERR_MEMORY,
                 "the patterns are dependent, and too large for ScaLAPACK's singular value "
                 "decomposition on %zu ranks; use at least %.0f",
                 ranks, ceil(1.25 * excess * (double)ranks));
}

static km_status svd(km_matrix *a, km_matrix *vectors, double *values, km_error *err) {
  km_status status = check_svd_size(vectors, err);
  if (status != KM_OK) return status;
  const described size = describe(a);
  double *real_work = km_grid_allocate(a->grid, 8 * (a->rows + a->columns), sizeof(double), err);
  if (!real_work) return KM_ERR_MEMORY;
  double complex asked = 0;
  int info, work_size;
  pzgesvd_("V", "N", &size.rows, &size.columns, MATRIX(a), values, MATRIX(vectors), MATRIX(a),
           &asked, &query, real_work, &info, 1, 1);
  double complex *work = allocate_work(a, creal(asked), &work_size, err);
  status = work ? KM_OK : KM_ERR_MEMORY;
  if (status == KM_OK) {
    pzgesvd_("V", "N", &size.rows, &size.columns, MATRIX(a), values, MATRIX(vectors), MATRIX(a),
             work, &work_size, real_work, &info, 1, 1);
    /* Ranks that get no row of the vectors find the values by another method, and pzgesvd reports
     * their different rounding as a failure. */
    const bool spare_ranks = a->rows < a->grid->rows.size * a->grid->columns.size;
    if (spare_ranks && info == (int)vectors->columns + 1) info = 0;
    status = agree_on_info(a->grid, info, "pzgesvd", err);
  }
  free(work);
  free(real_work);
  return status;
}

static km_status agree(const km_grid *grid, km_status local, km_error *err) {
  return km_agree(distributed_of(grid)->team->all, local, err);
}

/* Sums decide branches, such as whether an iteration goes on. MPI allows an all-reduce to round
 * differently on different ranks, so one rank takes the sum and gives it to the others. */
static void sum(const km_grid *grid, double *values, size_t count) {
  const km_team *team = distributed_of(grid)->team;
  const size_t piece = 1 << 22; /* MPI counts are ints, and MPI copies what it reduces. */
  for (size_t done = 0; done < count; done += piece) {
    double *part = values + done;
    const int length = (int)km_min(piece, count - done);
    MPI_Reduce(team->rank == 0 ? MPI_IN_PLACE : part, part, length, MPI_DOUBLE, MPI_SUM, 0,
               team->all);
    MPI_Bcast(part, length, MPI_DOUBLE, 0, team->all);
  }
}

static double largest(const km_grid *grid, double value) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, distributed_of(grid)->team->all);
  return value;
}

static km_shared_buffer *sum_of(const km_grid *grid) { return &((km_distributed_grid *)grid)->sum; }

static void release_sum(const km_grid *grid, double complex *shared) {
  if (shared) km_shared_buffer_destroy(sum_of(grid));
}

/* Sums a few columns at a time, so that no rank holds a whole matrix of its own. */
static km_status share_sum(const km_grid *grid, size_t height, size_t count, km_fill_fn *fill,
                           const void *context, double complex **out, km_error *err) {
  *out = NULL;
  const km_team *team = distributed_of(grid)->team;
  double complex *panel = km_grid_allocate(grid, km_times(height, STRIPE), sizeof *panel, err);
  if (!panel) return KM_ERR_MEMORY;
  const size_t bytes = km_times(km_times(height, count), sizeof *panel);
  const km_status status = km_shared_buffer_create(team, bytes, sum_of(grid), err);
  if (status == KM_OK) *out = sum_of(grid)->memory;
  for (size_t done = 0; *out && done < count; done += STRIPE) {
    const size_t width = km_min(STRIPE, count - done);
    fill(context, done, width, panel);
    sum(grid, (double *)panel, 2 * height * width);
    if (team->node_rank == 0) memcpy(*out + done * height, panel, height * width * sizeof *panel);
  }
  if (*out) km_shared_buffer_publish(sum_of(grid), false);
  free(panel);
  return status;
}

static const km_algebra scalapack = {multiply, gram, cholesky, divide, reflect, rotate, svd};

void km_distributed_open(const km_team *team, km_grid_shape shape, km_distributed_grid *out) {
  int row, column;
  *out = (km_distributed_grid){.team = team, .handle = Csys2blacs_handle(team->all)};
  out->context = out->handle;
  Cblacs_gridinit(&out->context, "Column", shape.rows, shape.columns);
  Cblacs_gridinfo(out->context, &shape.rows, &shape.columns, &row, &column);
  out->grid = (km_grid){.rows = {shape.stripe, (size_t)shape.rows, (size_t)row},
                        .columns = {shape.stripe, (size_t)shape.columns, (size_t)column},
                        .algebra = &scalapack,
                        .agree = agree,
                        .sum = sum,
                        .largest = largest,
                        .share_sum = share_sum,
                        .release_sum = release_sum};
}

void km_distributed_close(km_distributed_grid *distributed) {
  Cblacs_gridexit(distributed->context);
  Cfree_blacs_system_handle(distributed->handle);
}
