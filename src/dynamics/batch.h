/** A kernel with its memory. Phases go in and out, unwrapped, through the buffer `phases`. */
#ifndef KM_DYNAMICS_BATCH_H
#define KM_DYNAMICS_BATCH_H

#include "dynamics/kernel.h"

/** The wrapping state of a lane. A large float phase loses small steps to rounding, so multiples of
 *  2 pi are kept separately. A trial that only falls into a pattern never needs this. */
typedef struct {
  double travel; /**< The sum of the steps' RMS moves since the lane was last wrapped. */
  bool is_wrapped;
} km_winding;

typedef struct {
  const km_kernel *kernel;
  const km_precision *precision;
  km_kernel_data data;
  size_t n;       /**< The number of oscillators, on all ranks together. */
  double *phases; /**< The buffer for the n phases of one lane. */
  double *frequencies;
  float *turns; /**< The whole turns taken off each lane's n phases. NULL in double precision. */
  km_winding windings[KM_MOST_LANES];
} km_batch;

/** Local. Allocates `data`'s memory and resources, and draws the natural frequencies from `seed`.
 *  `choice` must not be `auto`. Close the batch even after a failure. */
km_status km_batch_open(km_kernel_data data, int choice, uint64_t seed, km_batch *batch,
                        km_error *err);
void km_batch_close(km_batch *batch);

/** Returns an upper bound on the bytes that a batch allocates. */
double km_batch_size(const km_packed_harmonics *harmonics);

/** Zeroes all lanes. A new trial only multiplies old values by zero, which would keep a NaN. */
void km_batch_clear(km_batch *batch);

/** Sets a lane's y to `batch->phases`. */
void km_batch_load(km_batch *batch, size_t lane);

/** Writes a lane's y + mix to `batch->phases`, and returns that array. */
const double *km_batch_read(km_batch *batch, size_t lane, km_mix mix);

/** Returns the standard deviation of a lane's last velocities. `batch->phases` must hold the lane's
 *  y + a, and `scratch` must have room for n numbers. */
double km_batch_velocity_spread(const km_batch *batch, size_t lane, double *scratch);

/** Returns whether this is the first rank of a split J. Ranks may round differently, so that rank
 *  makes the decisions for all. */
static inline bool km_batch_is_root(const km_batch *batch) {
  return batch->data.harmonics.of->partition.part == 0;
}

/** These are an all-reduce sum and a broadcast from the root, over the ranks of a split J. */
void km_batch_sum(const km_batch *batch, double *numbers, size_t count);
void km_batch_broadcast(const km_batch *batch, double *numbers, size_t count);

/** Rounds `batch->phases` to the precision of the lanes. */
void km_batch_round(km_batch *batch);

/** Call after each step, with its RMS `move`. Once the moves add up to 4 pi, it takes whole turns
 *  off a single-precision lane's phases, and overwrites `batch->phases`. */
void km_batch_wrap(km_batch *batch, size_t lane, double move);

void km_batch_move(km_batch *batch, size_t from, size_t to);

#endif
