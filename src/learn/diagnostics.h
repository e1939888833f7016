/** Measurements of a finished coupling. */
#ifndef KM_LEARN_DIAGNOSTICS_H
#define KM_LEARN_DIAGNOSTICS_H

#include "learn/rule.h"

/** How well a coupling holds some patterns. h is a pattern's local field and chi its spins, so
 *  chi_i h_i is real and positive where the field holds oscillator i in place. */
typedef struct {
  double residual;        /**< The largest abs(1 - chi_i h_i), with h_i at the rule's own scale. */
  double strongest_field; /**< The largest abs(h_i), without D. */
  double field;           /**< The mean of Re(chi_i h_i), without the diagonal of J. */
  double alignment;       /**< `field` over the mean modulus of its terms, from -1 to 1. */
} km_fit;

/** Measures the fit on at most `most` evenly spaced patterns, or on their complex conjugates if
 *  `conjugated`. Call km_coupling_inspect first. */
km_status km_find_fit(const km_coupling *coupling, const km_phases *patterns, size_t most,
                      bool conjugated, km_fit *fit, km_error *err);

/** Estimates the 2-norm of J - D, for a coupling of order 1. It is 0 only if J - D is. */
km_status km_estimate_norm(const km_coupling *coupling, double *norm, km_error *err);

/** Estimates the 2-norm of the skew-Hermitian part (A - A') / 2 of A = J - D. */
km_status km_estimate_skew(const km_coupling *coupling, double *skew, km_error *err);

#endif
