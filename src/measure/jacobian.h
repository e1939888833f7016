/** Products with the Jacobian of the velocities. The coupling's force is invariant under a common
 *  shift of all phases. So its Jacobian times a shift is the kernel's response (see km_tangent)
 *  minus `pull` times the shift, where `pull` is the response to a shift of all ones. */
#ifndef KM_MEASURE_JACOBIAN_H
#define KM_MEASURE_JACOBIAN_H

#include "dynamics/batch.h"

/** Returns the allocated length of a vector of n numbers, which includes its padding of zeros. */
size_t km_jacobian_stride(size_t n);

typedef struct {
  double *cos, *sin, *pull;
} km_jacobian;

/** Fills `cos` and `sin` from the phases. The caller fills `pull`, by km_jacobian_respond. */
void km_jacobian_set_state(km_jacobian jacobian, const double *phases, size_t n);

/** Computes the responses for an array of KM_MOST_LANES tangents. Collective if the coupling is
 *  split: the root's shifts are used, and every rank gets all rows of the responses. */
void km_jacobian_respond(const km_batch *batch, const km_tangent *tangents);

/** Turns the kernel's `response` to `shift` into the Jacobian times `shift`, in place. */
void km_jacobian_complete(const km_batch *batch, km_jacobian jacobian, const double *shift,
                          double *response);

/** Returns the rounding error of a Jacobian product, relative to the Jacobian's norm. */
double km_jacobian_rounding(const km_batch *batch);

#endif
