/** What the optional terms of the velocity ask of an integrator. simd/terms.h defines them. */
#ifndef KM_DYNAMICS_TERMS_H
#define KM_DYNAMICS_TERMS_H

#include "dynamics/settings.h"

typedef struct {
  double rate;      /**< A bound on the decay rates that a term adds: on its first derivative. */
  double curvature; /**< How fast noise changes the term: about its third derivative. */
} km_stiffness;

/** The sums over all terms. */
km_stiffness km_terms_stiffness(const km_dynamics_settings *settings);

/** Whether oscillators would move with no coupling. */
bool km_moves_uncoupled(const km_dynamics_settings *settings);

/** Whether a state that is turned as a whole moves as it did before. */
bool km_may_rotate(const km_dynamics_settings *settings);

/** Adds the terms' first-order change to `change`, for a `shift` of at most 1 in each of n phases.
 *  All four arrays are aligned, and padded with zeros to an even length. */
void km_terms_add_change(const km_dynamics_settings *settings, const double *cosines,
                         const double *sines, const double *shift, size_t n, double *change);

#endif
