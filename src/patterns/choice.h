/** Selects which of the patterns in a file or an alphabet are stored, and in what order. */
#ifndef KM_PATTERNS_CHOICE_H
#define KM_PATTERNS_CHOICE_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
  /** The number of patterns to store. Without `picks` it may exceed the number available. */
  size_t count;
  /** The chosen patterns, or NULL to take the first `count`. The caller releases it with free(). */
  struct km_pick *picks;
} km_choice;

#define KM_NOT_CHOSEN SIZE_MAX

static inline km_choice km_choice_of_first(size_t count) { return (km_choice){count, NULL}; }

/** Chooses the first `count` of a random permutation of `available` patterns, where `count` <=
 *  `available`. With one seed, a larger count extends the choice of a smaller one. Memory use is
 *  proportional to `count`. */
km_status km_choice_draw(uint64_t seed, size_t available, size_t count, km_choice *choice,
                         km_error *err);

/** Returns the position among the stored patterns of the source's pattern `index`, or
 *  KM_NOT_CHOSEN. */
size_t km_choice_place(km_choice choice, size_t index);

#endif
