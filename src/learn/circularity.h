/** How nearly real a random subspace is. With Q an orthonormal basis, the singular values of Q^T Q
 *  are 1 for its real directions, and 0 for those that are orthogonal to their conjugates. */
#ifndef KM_LEARN_CIRCULARITY_H
#define KM_LEARN_CIRCULARITY_H

#include "base/error.h"

#include <stddef.h>

enum { KM_SAMPLE_OSCILLATORS = 1024 };

/** Those values of one Gaussian sample, rising, less the ones that its dimension forces to be 1. */
typedef struct {
  double values[KM_SAMPLE_OSCILLATORS];
  size_t count;
} km_circularities;

/** For patterns at `load` whose centred pixels z have abs(E z^2) / E abs(z)^2 = `tau`. */
km_status km_circularities_sample(double load, double tau, km_circularities *sample, km_error *err);

/** The value below which `share` of them lie. */
double km_circularity_at(const km_circularities *sample, double share);

#endif
