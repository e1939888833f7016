/* The one path from a recipe to its couplings: the graph first, and then a J for each harmonic. */
#include "base/allocation.h"
#include "network/kind.h"

#include <math.h>

static void note_worst(km_learn_report *all, const km_learn_report *own) {
  if (own->sweeps > all->sweeps) all->sweeps = own->sweeps;
  all->converged &= own->converged;
  all->unlearnable_rows = km_max(all->unlearnable_rows, own->unlearnable_rows);
  all->residual = fmax(all->residual, own->residual);
  all->rounded_away = fmax(all->rounded_away, own->rounded_away);
}

/* Learns J_k from the patterns' phases times k. A coupling takes over the links that it is learned
 * on, so each harmonic before the last gets a copy of them. */
static km_status build_harmonic(const km_network_kind *kind, km_learning_problem problem, size_t k,
                                km_coupling *coupling, km_learn_report *report, km_error *err) {
  const size_t count = (size_t)problem.settings->harmonics;
  const km_phase_multiples multiples = {problem.patterns, k};
  const km_phases patterns = km_phases_of_multiples(&multiples);
  problem.patterns = &patterns;
  problem.harmonic = k;
  km_links copy = {0};
  km_status status = KM_OK;
  if (problem.links && k < count) {
    status = problem.grid->agree(problem.grid, km_links_copy(problem.links, &copy, err), err);
    problem.links = &copy;
  }
  if (status == KM_OK && k > 1) status = km_problem_check_stop(&problem, err);
  if (status == KM_OK) status = kind->build(&problem, coupling, report, err);
  km_links_destroy(&copy);
  if (status != KM_OK && status != KM_STOPPED && count > 1) km_error_prefix(err, "harmonic %zu", k);
  return status;
}

/* Every rank finds all the links, which is quick beside learning. */
km_status km_recipe_build(const km_build *build, km_harmonics *harmonics, km_learn_report *report,
                          km_error *err) {
  const km_recipe *recipe = build->recipe;
  const km_network_kind *kind = km_kind_of(recipe);
  km_links links = {0};
  km_learning_problem problem = build->problem;
  problem.settings = &recipe->learning;
  problem.seed = (uint64_t)recipe->seed;
  problem.links = km_recipe_has_graph(recipe) ? &links : NULL;
  problem.supply = kind->supply;
  problem.weight_source = build;
  *harmonics = (km_harmonics){.count = (size_t)recipe->learning.harmonics};
  km_status status = recipe->graph.kind == KM_GRAPH_OWN
                         ? build->call_graph(&problem, &links, err)
                         : km_recipe_links(recipe, build->read_matrix, &links, err);
  if (problem.links) status = problem.grid->agree(problem.grid, status, err);
  for (size_t k = 1; k <= harmonics->count && status == KM_OK; k++) {
    km_learn_report own;
    harmonics->strengths[k - 1] = km_harmonic_strength(&recipe->learning, k);
    status = build_harmonic(kind, problem, k, &harmonics->of[k - 1], k == 1 ? report : &own, err);
    if (status == KM_OK && k > 1) note_worst(report, &own);
  }
  km_links_destroy(&links);
  if (status != KM_OK) km_harmonics_destroy(harmonics);
  return status;
}
