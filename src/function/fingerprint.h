/** What a user's functions returned for one network, in a few numbers. They are projections on
 *  fixed random vectors, and not a hash, so that another CPU's rounding or other factors of the
 *  same J give nearly the same numbers. postprocess/kuramem/_host.py computes them. */
#ifndef KM_FUNCTION_FINGERPRINT_H
#define KM_FUNCTION_FINGERPRINT_H

#include <stdbool.h>

/** The functions of a network, in the order in which they are called. */
typedef enum { KM_OF_SOURCE, KM_OF_RULE, KM_ROLES } km_role;

enum { KM_PROJECTIONS = 8 };

/** Of one function's result. All members are NaN if there is no such function, or no record. */
typedef struct {
  double tolerance; /**< How far rounding may move a projection. */
  double projections[KM_PROJECTIONS];
} km_projections;

/** Result files store this as it is, so its layout must not change. */
typedef struct {
  km_projections of[KM_ROLES];
} km_fingerprint;

km_fingerprint km_fingerprint_unknown(void);
bool km_fingerprint_is_known(const km_fingerprint *fingerprint);

/** Returns the first role whose results differ by more than rounding, or KM_ROLES if none does.
 *  An unknown fingerprint differs from no other. */
km_role km_fingerprint_difference(const km_fingerprint *a, const km_fingerprint *b);

#endif
