/** Measurements of a finished coupling. */
#ifndef KM_LEARN_DIAGNOSTICS_H
#define KM_LEARN_DIAGNOSTICS_H

#include "learn/rule.h"

/** How a coupling acts on some patterns. h is the local field, and chi_i h_i is real and positive
 *  where it holds oscillator i in place. */
typedef struct {
  double residual;        /**< The largest abs(1 - chi_i h_i). */
  double strongest_field; /**< The largest abs(h_i), without D. */
  double field;           /**< The mean of Re(chi_i h_i), without the diagonal of J. */
  double alignment;       /**< That mean over the mean of its modulus, from -1 to 1. */
} km_fit;

/** Looks at about `most` patterns, evenly spaced, or at all if there are no more. `conjugated`
 *  looks at their complex conjugates instead. The coupling has been inspected. */
km_status km_find_fit(const km_coupling *coupling, const km_phases *patterns, size_t most,
                      bool conjugated, km_fit *fit, km_error *err);

/** Estimates the largest singular value of J - D, for a coupling of order 1. It is 0 only
 *  if J - D is. */
km_status km_estimate_norm(const km_coupling *coupling, double *norm, km_error *err);

/** Likewise of (A - A') / 2, where A = J - D. */
km_status km_estimate_skew(const km_coupling *coupling, double *skew, km_error *err);

#endif
