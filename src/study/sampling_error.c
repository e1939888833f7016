#include "study/sampling_error.h"
#include "study/bisection.h"

size_t km_independent_units(const km_task *task) {
  const km_dynamics_settings *dynamics = &task->dynamics;
  if (dynamics->frequency_spread > 0) return 1; /* Each seed draws its own frequencies. */
  /* A model or a cue source may draw something that all the trials of a batch share. */
  if (task->functions[KM_ROLE_MODEL] || task->functions[KM_ROLE_CUE]) return 1;
  if (!km_recipe_varies_with_seed(&task->recipe)) return km_task_trial_count(task);
  const bool is_plain =
      dynamics->second_harmonic == 0 && dynamics->injection == 0 && dynamics->phase_lag == 0;
  return is_plain && km_recipe_holds_patterns_exactly(&task->recipe) ? (size_t)task->targets : 1;
}

/* Approximates the 97.5% quantile of Student's t divided by that of the normal distribution. From
 * three degrees of freedom on, the standard deviation of t is within a tenth of that ratio. */
static double student_factor(size_t freedom) {
  if (freedom <= 2) return freedom == 1 ? 6.48 : 2.2;
  return sqrt((double)freedom / (double)(freedom - 2));
}

static double search_range(const km_task *point) {
  return km_task_has_search(point) ? km_search_top(&point->search, &point->cue) - point->search.from
                                   : 0;
}

/* The error is not 0 even if all seeds agree. By the rule of three, a failure that n units have not
 * shown may still have a probability of 3/n, which is twice an error of 1.5/n. A failure changes R
 * by at most 1, and a critical value in the middle of its range by at most half of that range. */
double km_statistical_error(const km_task *point, size_t seeds, double squares, size_t units) {
  if (seeds < 2) return NAN;
  const double scatter = sqrt(squares / (double)seeds / (double)(seeds - 1));
  /* A bisection measures a number for each seed, whose scatter is seen unless one bracket hides it.
   */
  const double unseen = point->bisection.key
                            ? km_bisection_width(point) / sqrt(12.0 * (double)seeds)
                            : 1.5 * fmax(1, search_range(point) / 2) / (double)units;
  return hypot(student_factor(seeds - 1) * scatter, unseen);
}

double km_resolution(const km_task *point) {
  if (point->bisection.key) return km_bisection_width(point) / 2;
  return ldexp(search_range(point), -(int)point->search.steps);
}
