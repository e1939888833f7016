/* J = A U' / N, less its diagonal, where A_i^mu = c_i^mu u_i^mu and c sums the deltas. The field of
 * pattern mu is then column mu of A Psi, so all rows sweep at once and J is never formed. A group
 * of patterns takes its fields from one matrix product, and each pattern in it adds what those
 * before it have just gained: the order of updates is exactly the paper's. */
#include "learn/sweeps.h"

#include "base/allocation.h"
#include "coupling/factored.h"
#include "learn/lapack.h"

#include <math.h>
#include <stdlib.h>

enum { GROUP = 16, STRIP = 256 }; /* A tile of GROUP patterns by STRIP rows fits the cache. */

typedef struct {
  const km_learning_problem *problem;
  const km_sweep_rule *rule;
  km_matrix a, u;
  double complex *psi;  /* Psi = U'U / N, which is P x P and is shared within a node. */
  double complex *self; /* The diagonal of A U' / N, for this rank's rows. */
  double complex fields[GROUP][STRIP], gains[GROUP + 1][STRIP];
  double largest_square; /* The largest abs(delta)^2 in this sweep. */
} sweeper;

static const double complex one = 1, zero = 0;

static void present(sweeper *s, size_t pattern, size_t first, size_t rows, double complex *field,
                    double complex *gain) {
  const double complex *u = km_matrix_column(&s->u, pattern) + first;
  double complex *a = km_matrix_column(&s->a, pattern) + first, *self = s->self + first;
  const double share = s->rule->zero_diagonal ? 1 / (double)s->a.rows : 0;
  for (size_t i = 0; i < rows; i++) {
    field[i] = km_product(conj(u[i]), field[i]) - self[i];
    gain[i] = km_product(conj(u[i]), a[i]);
  }
  s->rule->decide(s->problem->settings, rows, gain, field);
  if (s->rule->frozen)
    for (size_t i = 0; i < rows; i++)
      if (s->rule->frozen[km_cyclic_global(s->a.grid->rows, first + i)]) field[i] = 0;
  double largest = s->largest_square;
  for (size_t i = 0; i < rows; i++) {
    const double square = km_squared(field[i]);
    largest = square > largest ? square : largest;
    gain[i] = km_product(field[i], u[i]);
    a[i] += gain[i];
    self[i] += share * field[i];
  }
  s->largest_square = largest;
}

static void sweep_strip(sweeper *s, size_t first, size_t rows) {
  const size_t count = s->a.columns;
  for (size_t group = 0; group < count; group += GROUP) {
    const size_t size = km_min(GROUP, count - group);
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)rows, (int)size, (int)count, &one,
                s->a.data + first, (int)s->a.stride, s->psi + group * count, (int)count, &zero,
                s->fields, STRIP);
    for (size_t k = 0; k < size; k++) {
      cblas_zgemv(CblasColMajor, CblasNoTrans, (int)rows, (int)k, &one, s->gains, STRIP,
                  s->psi + (group + k) * count + group, 1, &one, s->fields[k], 1);
      present(s, group + k, first, rows, s->fields[k], s->gains[k]);
    }
  }
}

/* Computes this rank's share of some columns of Psi = U'U / N. */
static void fill_psi(const void *spins, size_t first, size_t count, double complex *columns) {
  const km_matrix *u = spins;
  const int height = (int)u->columns, stride = (int)u->stride;
  const double complex share = 1 / (double)u->rows;
  cblas_zgemm(CblasColMajor, CblasConjTrans, CblasNoTrans, height, (int)count, (int)u->local_rows,
              &share, u->data, stride, km_matrix_column(u, first), stride, &zero, columns, height);
}

static km_status iterate(sweeper *s, km_learn_report *report, km_error *err) {
  const km_grid *grid = s->a.grid;
  report->converged = false;
  while (!report->converged && report->sweeps < s->problem->settings->max_sweeps) {
    const km_status status = km_problem_check_stop(s->problem, err);
    if (status != KM_OK) return status;
    s->largest_square = 0;
    for (size_t first = 0; first < s->a.local_rows; first += STRIP)
      sweep_strip(s, first, km_min(STRIP, s->a.local_rows - first));
    report->sweeps++;
    report->converged = sqrt(grid->largest(grid, s->largest_square)) < s->rule->tolerance;
  }
  return KM_OK;
}

km_status km_sweep(const km_learning_problem *problem, const km_sweep_rule *rule,
                   km_coupling *coupling, km_learn_report *report, km_error *err) {
  const km_grid *grid = problem->grid;
  const size_t n = problem->patterns->n, count = problem->patterns->count;
  sweeper *s = km_grid_allocate(grid, 1, sizeof *s, err);
  if (!s) return KM_ERR_MEMORY;
  s->problem = problem;
  s->rule = rule;
  km_status status = km_matrix_create(grid, n, count, &s->a, err);
  if (status == KM_OK) status = km_problem_spins(problem, &s->u, err);
  if (status == KM_OK) s->self = km_grid_allocate(grid, s->a.local_rows, sizeof *s->self, err);
  if (status == KM_OK && !s->self) status = KM_ERR_MEMORY;
  if (status == KM_OK) status = grid->share_sum(grid, count, count, fill_psi, &s->u, &s->psi, err);
  if (status == KM_OK) status = iterate(s, report, err);
  grid->release_sum(grid, s->psi);
  if (status == KM_OK) status = km_factored_create(&s->a, &s->u, 1 / (double)n, coupling, err);
  if (status == KM_OK && rule->zero_diagonal) km_factored_zero_diagonal(coupling);
  km_matrix_destroy(&s->a);
  km_matrix_destroy(&s->u);
  free(s->self);
  free(s);
  return status;
}

km_learn_cost km_sweep_estimate(double n, double count, double sweeps) {
  const double bytes = KM_COMPLEX_BYTES * 2 * n * count;
  const double outside_product = 30; /* The other work costs as much as this many more patterns. */
  return (km_learn_cost){.shape = {.form = &km_factored_form, .width = (size_t)count},
                         .flops = 8 * n * count * (count + outside_product) * (sweeps + 1),
                         .spread_bytes = bytes,
                         .kept_bytes = bytes,
                         .node_bytes = KM_COMPLEX_BYTES * count * count};
}
