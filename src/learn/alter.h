/** What hardware does to learned weights, element by element. */
#ifndef KM_LEARN_ALTER_H
#define KM_LEARN_ALTER_H

#include "coupling/coupling.h"
#include "learn/settings.h"

/** Dilutes, rounds and mismatches a coupling whose form has `visit`, in that order, as far as the
 *  settings ask. A pair's draws depend only on the seed and N. Returns the share of the nonzero
 * weights that rounding has made zero. */
double km_alter(km_coupling *coupling, const km_learn_settings *settings, uint64_t seed);

#endif
