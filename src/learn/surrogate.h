/** A projector in O(N) memory that stands in for the pseudoinverse of P random patterns at large N.
 *  It stores one actual pattern, the target, and draws the span of the others directly from its
 *  distribution. README.md in this folder has the construction. */
#ifndef KM_LEARN_SURROGATE_H
#define KM_LEARN_SURROGATE_H

#include "learn/learn.h"

typedef struct {
  const km_phases *patterns; /**< Two random patterns: the target, and one other. */
  size_t count;              /**< The number of patterns, P, which is at least 3. */
  uint64_t seed;
  double complex mean, mean_square; /**< The expected values of a pixel's spin u, and of u^2. */
} km_surrogate_problem;

/** Local. Makes a coupling of the Fourier form. On failure there is nothing to destroy. */
km_status km_surrogate_create(const km_surrogate_problem *problem, km_coupling *coupling,
                              km_learn_report *report, km_error *err);

km_learn_cost km_surrogate_estimate(size_t n, size_t count, bool real);

#endif
