/** What the files behind kuramem/memory.h share. */
#ifndef KM_API_MEMORY_H
#define KM_API_MEMORY_H

#include <kuramem/memory.h>

#include "base/error.h"
#include "coupling/packed.h"
#include "dynamics/settings.h"

struct km_memory {
  km_dynamics_settings dynamics;
  int kernel;
  uint64_t seed;
  bool converged;
  km_coupling coupling; /**< Kept for km_memory_weights, as packing may round. */
  km_packed packed;     /**< The memory owns its numbers. */
};

/** Refuses a missing array and phases that are not finite. `what` is "pattern" or "cue". */
km_status km_check_phases(const char *what, const double *phases, size_t count, size_t n,
                          km_error *err);

void km_warn_about_fixed_step(const km_log *log, int64_t safer_steps);

#endif
