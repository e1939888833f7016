#include "learn/graph/wiring.h"

#include "base/allocation.h"

#include <stdlib.h>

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
