/** Which of the patterns of a file or an alphabet are stored, and in what order. */
#ifndef KM_PATTERNS_CHOICE_H
#define KM_PATTERNS_CHOICE_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
  size_t count;          /**< May be more than there are, unless there are `picks`. */
  struct km_pick *picks; /**< NULL for the first `count`. Release with free(). */
} km_choice;

#define KM_NOT_CHOSEN SIZE_MAX

static inline km_choice km_choice_of_first(size_t count) { return (km_choice){count, NULL}; }

/** The first `count` of a random order of `available` patterns, which are no fewer. The order
 *  depends only on the seed. Takes memory for `count`, however many are available. */
km_status km_choice_draw(uint64_t seed, size_t available, size_t count, km_choice *choice,
                         km_error *err);

/** The place among the stored patterns of the source's pattern `index`, or KM_NOT_CHOSEN. */
size_t km_choice_place(km_choice choice, size_t index);

#endif
