/** The circularities of a random subspace: the singular values of Q^T Q, for an orthonormal basis
 *  Q. They are 1 for real directions, and 0 for those orthogonal to their conjugates. */
#ifndef KM_LEARN_CIRCULARITY_H
#define KM_LEARN_CIRCULARITY_H

#include "base/error.h"

#include <stddef.h>

enum { KM_SAMPLE_OSCILLATORS = 1024 };

/** The circularities of a Gaussian sample, rising, without those that its dimension forces to 1. */
typedef struct {
  double values[KM_SAMPLE_OSCILLATORS];
  size_t count;
} km_circularities;

/** Samples circularities at `load`, for centred pixels z with abs(E z^2) / E abs(z)^2 = `tau`. */
km_status km_circularities_sample(double load, double tau, km_circularities *sample, km_error *err);

/** Returns the quantile of the sample below which the fraction `share` of its values lie. */
double km_circularity_at(const km_circularities *sample, double share);

#endif
