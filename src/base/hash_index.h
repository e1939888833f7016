/** A hash index over an array of under 2^32 items that the caller keeps. */
#ifndef KM_BASE_HASH_INDEX_H
#define KM_BASE_HASH_INDEX_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** Starts zeroed. */
typedef struct {
  struct km_hash_index_slot *slots;
  size_t capacity, count;
} km_hash_index;

/** Whether `item` of the caller's array is the one that is looked for. */
typedef bool km_match_fn(const void *context, size_t item);

/** If an entered item has this hash and matches, stores it in `*item`. Otherwise enters `*item`. */
km_status km_hash_index_enter(km_hash_index *index, uint64_t hash, km_match_fn *matches,
                              const void *context, size_t *item, km_error *err);

/** Whether an entered item has this hash and matches. If so, it is stored in `*item`. */
bool km_hash_index_find(const km_hash_index *index, uint64_t hash, km_match_fn *matches,
                        const void *context, size_t *item);

void km_hash_index_clear(km_hash_index *index);

#endif
