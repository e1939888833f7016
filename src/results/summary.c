#include "results/summary.h"

#include "base/allocation.h"

#include <math.h>

km_summary km_summarise(const double *rho, size_t count) {
  if (count == 0) return (km_summary){NAN, NAN};
  const double n = (double)count;

  /* Retrieved trials agree to many digits, which a plain sum would round away. */
  double offsets = 0;
  for (size_t i = 0; i < count; i++) offsets += rho[i] - rho[0];
  const double mean = rho[0] + offsets / n;

  double squares = 0;
  for (size_t i = 0; i < count; i++) squares += (rho[i] - mean) * (rho[i] - mean);
  return (km_summary){.mean = mean,
                      .standard_error = count > 1 ? sqrt(squares / (n - 1) / n) : NAN};
}

static double overlap_itself(double rho, double threshold) {
  (void)threshold;
  return rho;
}

static double is_retrieved(double rho, double threshold) { return rho >= threshold; }

/* Trials that creep towards the threshold hardly change R, and none need have crossed it yet. */
static double log_distance(double rho, double threshold) {
  return log(fmax(1 - fmin(rho, threshold), 1e-6));
}

bool km_task_is_transient(const km_task *task, double *overlaps) {
  enum { FEW = 5 };
  const size_t count = km_task_trial_count(task);
  const bool is_noisy = task->dynamics.temperature > 0;
  const double root_n = sqrt((double)task->recipe.patterns.n), errors = is_noisy ? 3 : 2;
  double *changes = overlaps + 2 * count;
  const struct {
    double (*of)(double rho, double threshold);
    double least_change, errors;
    double deviation; /* The standard deviation assumed for a change if there are few trials. */
  } quantities[] = {{overlap_itself, 0.01, 2, 1 / root_n},
                    {is_retrieved, 0.01, errors, is_noisy},
                    {log_distance, 0.1, errors, is_noisy ? 2 / root_n : 0}};
  for (size_t q = 0; q < KM_COUNT(quantities); q++) {
    for (size_t k = 0; k < count; k++)
      changes[k] =
          quantities[q].of(overlaps[2 * k + 1], task->threshold) -
          (isnan(overlaps[2 * k]) ? NAN : quantities[q].of(overlaps[2 * k], task->threshold));
    const km_summary change = km_summarise(changes, count);
    const double least_error = count < FEW ? quantities[q].deviation / sqrt((double)count) : 0;
    const double chance = quantities[q].errors * fmax(change.standard_error, least_error);
    if (fabs(change.mean) > fmax(quantities[q].least_change, chance)) return true;
  }
  return false;
}
