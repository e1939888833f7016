#include "function/fingerprint.h"

#include <math.h>

km_fingerprint km_fingerprint_unknown(void) {
  km_fingerprint unknown;
  for (km_role role = 0; role < (km_role)KM_FINGERPRINT_PARTS; role++) {
    unknown.of[role].tolerance = NAN;
    for (int k = 0; k < KM_PROJECTIONS; k++) unknown.of[role].projections[k] = NAN;
  }
  return unknown;
}

bool km_fingerprint_is_known(const km_fingerprint *fingerprint) {
  for (km_role role = 0; role < (km_role)KM_FINGERPRINT_PARTS; role++)
    if (!isnan(fingerprint->of[role].tolerance)) return true;
  return false;
}

void km_projections_add(km_projections *sum, const km_projections *other) {
  sum->tolerance += other->tolerance;
  for (int k = 0; k < KM_PROJECTIONS; k++) sum->projections[k] += other->projections[k];
}

/* A comparison with NaN is false, so unknown projections pass. */
static bool differ(const km_projections *a, const km_projections *b) {
  for (int k = 0; k < KM_PROJECTIONS; k++)
    if (fabs(a->projections[k] - b->projections[k]) > fmax(a->tolerance, b->tolerance)) return true;
  return false;
}

km_role km_fingerprint_difference(const km_fingerprint *a, const km_fingerprint *b) {
  for (km_role role = 0; role < (km_role)KM_FINGERPRINT_PARTS; role++)
    if (differ(&a->of[role], &b->of[role])) return role;
  return KM_ROLES;
}
