/** A projector that stands in for the pseudoinverse of P random patterns at large N, in O(N)
 * memory. It holds one real pattern, the target; the span of the others is drawn from its law
 * directly. docs/model.md has the construction. */
#ifndef KM_LEARN_SURROGATE_H
#define KM_LEARN_SURROGATE_H

#include "learn/learn.h"

typedef struct {
  const km_phases *patterns; /**< Two random ones: the target, and another. */
  size_t count;              /**< P, at least 3. */
  uint64_t seed;
  double complex mean, mean_square; /**< Of a pixel's u, and of u^2. */
} km_surrogate_problem;

/** Local. Makes a coupling of the Fourier form. On failure there is nothing to destroy. */
km_status km_surrogate_create(const km_surrogate_problem *problem, km_coupling *coupling,
                              km_learn_report *report, km_error *err);

km_learn_cost km_surrogate_estimate(size_t n, size_t count, bool real);

#endif
