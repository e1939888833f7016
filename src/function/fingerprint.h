/** A fingerprint summarises what a user's functions returned for one network. It consists of
 *  projections on fixed random vectors, not a hash, so another CPU's rounding or another
 *  factorisation of J gives nearly equal numbers. postprocess/kuramem/_host computes them. */
#ifndef KM_FUNCTION_FINGERPRINT_H
#define KM_FUNCTION_FINGERPRINT_H

#include "function/roles.h"

enum { KM_PROJECTIONS = 8 };

/** The projections of one function's result. They are NaN if there is no function or no record. */
typedef struct {
  double tolerance; /**< How far rounding may move a projection. */
  double projections[KM_PROJECTIONS];
} km_projections;

/** Result files store this as it is, so its layout must not change. */
typedef struct {
  km_projections of[KM_FINGERPRINT_PARTS];
} km_fingerprint;

km_fingerprint km_fingerprint_unknown(void);
bool km_fingerprint_is_known(const km_fingerprint *fingerprint);

/** Makes `sum` stand for both results. A rule is called for each harmonic, and has one record. */
void km_projections_add(km_projections *sum, const km_projections *other);

/** Returns the first role whose results differ by more than rounding, or KM_ROLES if none does.
 *  An unknown fingerprint differs from no other. */
km_role km_fingerprint_difference(const km_fingerprint *a, const km_fingerprint *b);

#endif
