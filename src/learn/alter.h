/** Imperfections of hardware, applied to the learned weights element by element. */
#ifndef KM_LEARN_ALTER_H
#define KM_LEARN_ALTER_H

#include "coupling/coupling.h"
#include "learn/settings.h"

/** Applies dilution, quantisation and mismatch, in that order, as the settings ask. The form must
 *  have `visit`. The random numbers of a pair of oscillators depend only on the seed and N. Returns
 *  the fraction of the nonzero weights that quantisation has made zero. */
double km_alter(km_coupling *coupling, const km_learn_settings *settings, uint64_t seed);

#endif
