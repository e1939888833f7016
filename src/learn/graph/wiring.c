#include "learn/graph/wiring.h"

#include "base/allocation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void fill_spins(const km_phases *patterns, double complex *spins) {
  double complex run[256];
  for (size_t first = 0; first < patterns->n; first += KM_COUNT(run)) {
    const size_t length = km_min(KM_COUNT(run), patterns->n - first);
    for (size_t pattern = 0; pattern < patterns->count; pattern++) {
      km_phases_conjugate_spins(patterns, pattern, first, length, run);
      for (size_t i = 0; i < length; i++) spins[(first + i) * patterns->count + pattern] = run[i];
    }
  }
}

km_status km_wiring_learn(const km_learning_problem *problem, km_graph_rule_fn *rule,
                          km_coupling *coupling, km_learn_report *report, km_error *err) {
  const km_phases *patterns = problem->patterns;
  km_wiring wiring = {problem, coupling, report, patterns->count,
                      .widest = km_links_widest(problem->links)};
  for (size_t i = 0; i < patterns->n; i++)
    report->short_rows += km_links_in_row(problem->links, i) <= patterns->count;
  km_status status = km_sparse_create(problem->grid, problem->links, coupling, err);
  if (status != KM_OK) return status;
  wiring.spins = km_grid_allocate(problem->grid, km_times(patterns->n, patterns->count),
                                  sizeof *wiring.spins, err);
  if (!wiring.spins) return KM_ERR_MEMORY;
  fill_spins(patterns, wiring.spins);
  status = rule(&wiring, err);
  free(wiring.spins);
  return status;
}

static void pose(km_row_problem *p, km_sparse_row row, bool learns_diagonal) {
  const km_wiring *wiring = p->wiring;
  const double complex *own = km_wiring_spins(wiring, row.index);
  p->width = row.count - !learns_diagonal;
  for (size_t k = 0, place = 0; k < row.count; k++) {
    if (!learns_diagonal && (size_t)row.columns[k] == row.index) continue;
    const double complex *other = km_wiring_spins(wiring, (size_t)row.columns[k]);
    for (size_t mu = 0; mu < wiring->count; mu++)
      p->a[mu * p->width + place] = km_product(conj(own[mu]), other[mu]);
    p->x[place++] = 0;
  }
  p->sweeps = 0;
  p->converged = true;
}

static void keep(const km_row_problem *p, km_sparse_row row, bool learns_diagonal) {
  for (size_t k = 0, place = 0; k < row.count; k++)
    if (learns_diagonal || (size_t)row.columns[k] != row.index) row.weights[k] = p->x[place++];
}

km_status km_wiring_solve_rows(const km_wiring *wiring, bool learns_diagonal, size_t room,
                               km_row_fn *solve, const void *context, km_error *err) {
  const km_learning_problem *problem = wiring->problem;
  const km_grid *grid = problem->grid;
  const size_t size = km_times(wiring->widest, wiring->count);
  double complex *memory =
      km_grid_allocate(grid, km_plus(km_plus(size, wiring->widest), room), sizeof *memory, err);
  if (!memory) return KM_ERR_MEMORY;
  km_row_problem p = {wiring, .a = memory, .x = memory + size,
                      .room = memory + size + wiring->widest};
  double sweeps = 0, failures = 0;
  km_status status = KM_OK;
  for (size_t own = 0; own < km_sparse_own_rows(wiring->coupling) && status == KM_OK; own++) {
    const km_sparse_row row = km_sparse_own_row(wiring->coupling, own);
    pose(&p, row, learns_diagonal);
    status = solve(context, &p, err);
    keep(&p, row, learns_diagonal);
    sweeps = fmax(sweeps, (double)p.sweeps);
    failures += !p.converged;
    if (status == KM_OK) status = km_problem_look_for_stop(problem, err);
  }
  free(memory);
  status = km_problem_agree(problem, status, err);
  if (status != KM_OK) return status;
  grid->sum(grid, &failures, 1);
  wiring->report->sweeps = (int64_t)grid->largest(grid, sweeps);
  wiring->report->unlearnable_rows = (size_t)failures;
  wiring->report->converged = failures == 0;
  return KM_OK;
}
