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

#endif
