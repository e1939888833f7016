/** Properties of the velocity's optional terms, such as injection, which simd/terms.h defines. */
#ifndef KM_DYNAMICS_TERMS_H
#define KM_DYNAMICS_TERMS_H

#include "dynamics/settings.h"

typedef struct {
  double rate;      /**< A Lipschitz bound on a term, and so on the decay rates that it adds. */
  double curvature; /**< The size of the term's third derivative, which limits noisy steps. */
} km_stiffness;

/** Returns the sum of all terms' stiffnesses, each weighted by the term's absolute strength. */
km_stiffness km_terms_stiffness(const km_dynamics_settings *settings);

/** Returns whether the oscillators would move even if J were zero. */
bool km_moves_uncoupled(const km_dynamics_settings *settings);

/** Returns whether adding one angle to all phases leaves the velocities unchanged. */
bool km_may_rotate(const km_dynamics_settings *settings);

/** Adds the terms' directional derivative along `shift`, whose n elements are at most 1 in size, to
 *  `change`. All four arrays are aligned, and padded with zeros to an even length. */
void km_terms_add_change(const km_dynamics_settings *settings, const double *cosines,
                         const double *sines, const double *shift, size_t n, double *change);

#endif
