/** Estimates the error of a point's mean over seeds, such that the mean plus or minus twice the
 *  error is a 95% confidence interval. postprocess/kuramem/sampling.py has the same formulas. */
#ifndef KM_STUDY_SAMPLING_ERROR_H
#define KM_STUDY_SAMPLING_ERROR_H

#include "study/task.h"

/** Counts the parts of a task that can fail independently of one another. They are its trials if
 *  every seed has the same network, and its targets if every network holds its patterns exactly.
 *  Otherwise the network may fail as a whole, and the count is 1. */
size_t km_independent_units(const km_task *task);

/** Returns the part of the error that more seeds reduce. The `seeds` values have squared deviations
 *  that sum to `squares`, and come from `units` independent units in all. NaN for one seed. */
double km_statistical_error(const km_task *point, size_t seeds, double squares, size_t units);

/** Returns the width of a search's last bracket, or 0 without a search. Seeds do not reduce it. */
double km_resolution(const km_task *point);

/** The mean of some values and the sum of their squared deviations from it. It starts zeroed. */
typedef struct {
  double count, mean, squares;
} km_moments;

/** Adds a value, unless it is NaN, by Welford's algorithm: retrieved seeds agree to many digits. */
static inline void km_moments_add(km_moments *moments, double value) {
  if (isnan(value)) return;
  const double gap = value - moments->mean;
  moments->mean += gap / ++moments->count;
  moments->squares += gap * (value - moments->mean);
}

#endif
