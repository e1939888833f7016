/** Measurements of a finished coupling. */
#ifndef KM_LEARN_MEASURE_H
#define KM_LEARN_MEASURE_H

#include "learn/rule.h"

/** Over some patterns: max abs(1 - chi_i h_i), and max abs(h_i) without D. */
typedef struct {
  double residual, strongest_field;
} km_fit;

/** Looks at about `most` patterns, evenly spaced, or at all if there are no more. */
km_status km_measure_fit(const km_coupling *coupling, const km_phases *patterns, size_t most,
                         km_fit *fit, km_error *err);

/** Estimates the largest singular value of J - D, for a coupling of order 1. It is 0 only
 *  if J - D is. */
km_status km_measure_norm(const km_coupling *coupling, double *norm, km_error *err);

/** Likewise of (A - A') / 2, where A = J - D. */
km_status km_measure_skew(const km_coupling *coupling, double *skew, km_error *err);

#endif
