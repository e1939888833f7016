#include "study/sampling_error.h"

static bool has_random_flaws(const km_task *task) {
  return task->learning.dilution > 0 || task->learning.mismatch > 0 ||
         task->dynamics.frequency_spread > 0;
}

static bool is_same_for_all_seeds(const km_task *task) {
  const bool is_drawn = task->graph.kind == KM_GRAPH_RANDOM ||
                        (task->graph.kind == KM_GRAPH_LATTICE && task->graph.rewire > 0);
  return km_source_is_read(task->patterns.source) && task->patterns.choose == KM_CHOOSE_FIRST &&
         !task->own_rule && !is_drawn && !has_random_flaws(task);
}

/* Each of such a network's independent random patterns is a ground state. */
static bool holds_patterns_exactly(const km_task *task) {
  const km_dynamics_settings *dynamics = &task->dynamics;
  return km_source_is_drawn(task->patterns.source) && km_rule_projects(task->learning.rule) &&
         task->learning.lambda <= 1e-3 && !km_task_has_graph(task) && !has_random_flaws(task) &&
         task->learning.weight_bits == 0 && dynamics->second_harmonic == 0 &&
         dynamics->injection == 0 && dynamics->phase_lag == 0;
}

size_t km_independent_units(const km_task *task) {
  if (is_same_for_all_seeds(task)) return km_task_trial_count(task);
  return holds_patterns_exactly(task) ? (size_t)task->targets : 1;
}

/* This is about Student's t at 97.5% over its normal limit. From three degrees of freedom on, the
 * standard deviation of the t distribution is within a tenth of that. */
static double student_factor(size_t freedom) {
  if (freedom <= 2) return freedom == 1 ? 6.48 : 2.2;
  return sqrt((double)freedom / (double)(freedom - 2));
}

static double search_range(const km_task *point) {
  return km_task_has_search(point) ? km_search_top(&point->search, &point->cue) - point->search.from
                                   : 0;
}

/* Equal values are no proof. By the rule of three, a failure that n units have not shown may still
 * have a chance of 3/n, which is two errors of 1.5/n. A failure costs R at most 1, and a critical
 * value that lies in the middle of its range half of that range. */
double km_statistical_error(const km_task *point, size_t seeds, double squares, size_t units) {
  if (seeds < 2) return NAN;
  const double scatter = sqrt(squares / (double)seeds / (double)(seeds - 1));
  const double unseen = 1.5 * fmax(1, search_range(point) / 2) / (double)units;
  return hypot(student_factor(seeds - 1) * scatter, unseen);
}

double km_resolution(const km_task *point) {
  return ldexp(search_range(point), -(int)point->search.steps);
}
