/** Products with the Jacobian, the derivative of the velocities by the phases, at some states.
 *
 *  The coupling's force does not change if all phases shift alike. So what an oscillator's own
 *  shift does is minus its response to that common shift, which is called its pull. */
#ifndef KM_MEASURE_JACOBIAN_H
#define KM_MEASURE_JACOBIAN_H

#include "dynamics/batch.h"

/** The length of every array of n numbers here. It is aligned, and padded with zeros. */
size_t km_jacobian_stride(size_t n);

typedef struct {
  double *cos, *sin, *pull;
} km_jacobian;

/** Sets the spins. `pull` is left for the caller, who gets it as a response. */
void km_jacobian_set_state(km_jacobian jacobian, const double *phases, size_t n);

/** Finds the responses for an array of KM_MOST_LANES tangents. Collective over the parts of a split
 *  coupling: the shifts are those of the part that decides, and all get whole responses. */
void km_jacobian_respond(const km_batch *batch, const km_tangent *tangents);

/** Turns a response into the product of the Jacobian and its shift. */
void km_jacobian_complete(const km_batch *batch, km_jacobian jacobian, const double *shift,
                          double *response);

/** The rounding error of a product, as a share of the Jacobian's norm. */
double km_jacobian_rounding(const km_batch *batch);

#endif
