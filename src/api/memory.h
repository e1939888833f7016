/** The internals that the source files behind kuramem/memory.h share. */
#ifndef KM_API_MEMORY_H
#define KM_API_MEMORY_H

#include <kuramem/memory.h>

#include "coupling/harmonics.h"
#include "network/arrays.h"
#include "study/task.h"

struct km_memory {
  km_dynamics_settings dynamics;
  int kernel;
  uint64_t seed;
  bool converged;
  int64_t advised_steps; /**< The `steps_per_cycle` that a warning at creation advised, or 0. */
  size_t n;
  /** This holds each J as it was built, because packing may round weights. */
  km_harmonics harmonics;
  /** This holds each J as the kernels read it. The memory owns the first one's `numbers`. */
  km_packed_harmonics packed;
};

/** Reads a memory's settings as overrides of a study with one task, for `count` patterns of n
 *  oscillators. The strings and measures that `task` points to are freed before it returns. */
km_status km_memory_read_settings(const char *const *settings, size_t count, size_t n,
                                  const km_caller_arrays *arrays, const km_log *log, km_task *task,
                                  km_error *err);

/** Refuses a missing array of `count` x n phases, and phases that are not finite. `what` names one
 *  row in the message, such as "pattern" or "cue". */
km_status km_check_phases(const char *what, const double *phases, size_t count, size_t n,
                          km_error *err);

/** Fails if `purpose`, which the message names, needs more bytes than this process may use. */
km_status km_check_room(const char *purpose, double bytes, km_error *err);

/** Warns that the fixed time step is unstable, and recommends `safer_steps` steps per cycle. */
void km_warn_about_fixed_step(const km_log *log, int64_t safer_steps);

/** The callbacks of the program that called the library. */
typedef struct {
  km_callbacks callbacks;
  double ask_at; /**< The earliest time, on km_now's clock, to call `should_stop` again. */
} km_caller;

/** Copies the callbacks. NULL gives a caller that never asks to stop and gets no warnings. */
static inline km_caller km_caller_of(const km_callbacks *callbacks) {
  return callbacks ? (km_caller){.callbacks = *callbacks} : (km_caller){0};
}

/** Asks a km_caller's `should_stop`, but at most every 20 ms, so it is cheap to call often. */
bool km_caller_wants_to_stop(void *caller);

/** Returns a log that passes warnings to the caller and drops notes. It borrows `caller`. */
km_log km_caller_log(km_caller *caller);

#endif
