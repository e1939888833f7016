/** One associative memory: learn from an array of patterns, and retrieve from an array of cues.
 *  It needs no MPI set-up, and touches no file.
 *
 *  A pattern, a cue or a state is n phases in radians, and several follow one another in memory.
 *  A pixel x from 0 to 1 is the phase pi x. */
#ifndef KURAMEM_MEMORY_H
#define KURAMEM_MEMORY_H

#include <kuramem/status.h>

#include <stdbool.h>
#include <stddef.h>

typedef struct km_memory km_memory;

/** Stores `count` patterns in a network of `n` oscillators. Neither array is needed afterwards.
 *
 *  `settings` is NULL, or a list that ends with NULL of "KEY=VALUE" as for `kuramem run --set`,
 *  such as "rule=storkey". The keys may be `rule`, `seed`, `compute.kernel` and those under
 *  `learning` and `dynamics`, each with one value. `rule=given` is refused, as it reads a file.
 *
 *  The caller owns `*out`, which is NULL on failure. */
KM_API km_status km_memory_create(const double *patterns, size_t count, size_t n,
                                  const char *const *settings, km_memory **out, km_error *err);

/** Accepts NULL. */
KM_API void km_memory_destroy(km_memory *memory);

/** False if a rule that iterates has run out of sweeps or has no limit. */
KM_API bool km_memory_converged(const km_memory *memory);

/** Lets the network run from each of `count` cues, and writes the final phases to `states`, which
 *  may be the same array. Cues run side by side, so many at once are far quicker than one at a
 *  time. Thermal noise depends on the seed and on a cue's place among the `count`.
 *  Several threads may retrieve from one memory. */
KM_API km_status km_memory_retrieve(const km_memory *memory, const double *cues, size_t count,
                                    double *states, km_error *err);

/** rho = |mean of exp(i (a - b))|, which is 1 if two states differ only by a global rotation. */
KM_API double km_overlap(const double *a, const double *b, size_t n);

#endif
