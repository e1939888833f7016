#include "dynamics/terms.h"

#include "dynamics/simd/terms.h"

km_stiffness km_terms_stiffness(const km_dynamics_settings *settings) {
  km_stiffness sum = {0};
  for (const term *t = terms; t < terms + TERMS; t++) {
    const km_stiffness each = t->stiffness(settings);
    sum.rate += each.rate * fabs(strength_of(t, settings));
    sum.curvature += each.curvature * fabs(strength_of(t, settings));
  }
  return sum;
}

bool km_moves_uncoupled(const km_dynamics_settings *settings) {
  return terms_in_use(settings).count > 0 || settings->frequency_spread != 0 ||
         settings->temperature != 0;
}
