/** A kernel with its memory. Phases go in and out through one buffer, and keep all their turns. */
#ifndef KM_DYNAMICS_BATCH_H
#define KM_DYNAMICS_BATCH_H

#include "dynamics/kernel.h"

/** In single precision a phase far from zero cannot take a small step, so whole turns are set
 *  aside. A trial that only falls into a pattern never travels so far. */
typedef struct {
  double travel; /**< The sum of its steps' RMS moves, since it was last wrapped. */
  bool is_wrapped;
} km_winding;

typedef struct {
  const km_kernel *kernel;
  const km_precision *precision;
  km_kernel_data data;
  double *phases; /**< The buffer. */
  double *frequencies;
  float *turns; /**< What wrapping has taken off, n for each lane. NULL if phases are doubles. */
  km_winding windings[KM_MOST_LANES];
} km_batch;

/** Local. `data` lacks only its memory and resources, and `choice` is resolved. The seed draws the
 *  natural frequencies. Close the batch even after a failure. */
km_status km_batch_open(km_kernel_data data, int choice, uint64_t seed, km_batch *batch,
                        km_error *err);
void km_batch_close(km_batch *batch);

/** At most what one allocates. */
double km_batch_size(const km_coupling_shape *shape, km_partition partition);

/** Forgets all trials. A new one multiplies its lane's old values by zero, which keeps a NaN. */
void km_batch_clear(km_batch *batch);

/** Starts a lane at the phases in the buffer. */
void km_batch_load(km_batch *batch, size_t lane);

/** Leaves a lane's y + mix in the buffer, and returns that. */
const double *km_batch_read(km_batch *batch, size_t lane, km_mix mix);

/** The deviation of a lane's last velocities about their mean. The buffer holds its y + a, and
 *  `scratch` has room for n numbers. */
double km_batch_velocity_spread(const km_batch *batch, size_t lane, double *scratch);

/** Whether this rank decides for all parts of a split coupling. Their CPUs may round unlike. */
static inline bool km_batch_decides(const km_batch *batch) {
  return batch->data.coupling.partition.part == 0;
}

/** Collective over those parts: sums their numbers, or gives them all the deciding one's. */
void km_batch_sum(const km_batch *batch, double *numbers, size_t count);
void km_batch_broadcast(const km_batch *batch, double *numbers, size_t count);

/** Rounds the buffer as loading and reading it would. */
void km_batch_round(km_batch *batch);

/** Call after each step, with its reading's `move`. May spoil the buffer. */
void km_batch_wrap(km_batch *batch, size_t lane, double move);

void km_batch_move(km_batch *batch, size_t from, size_t to);

#endif
