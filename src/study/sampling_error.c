#include "study/sampling_error.h"

size_t km_independent_units(const km_task *task) {
  const km_dynamics_settings *dynamics = &task->dynamics;
  if (dynamics->frequency_spread > 0) return 1; /* Each seed draws its own frequencies. */
  if (!km_recipe_varies_with_seed(&task->recipe)) return km_task_trial_count(task);
  const bool is_plain =
      dynamics->second_harmonic == 0 && dynamics->injection == 0 && dynamics->phase_lag == 0;
  return is_plain && km_recipe_holds_patterns_exactly(&task->recipe) ? (size_t)task->targets : 1;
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
