/** A hash index over an array of under 2^32 items that the caller keeps. */
#ifndef KM_BASE_HASH_INDEX_H
#define KM_BASE_HASH_INDEX_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** An open-addressing hash table of positions in the caller's array. Initialise it to zero. */
typedef struct {
  struct km_hash_index_slot *slots;
  size_t capacity, count;
} km_hash_index;

/** Tells whether `item` of the caller's array is the one that is being looked up. */
typedef bool km_match_fn(const void *context, size_t item);

/** Sets `*item` to an indexed item that has this hash and matches, or else inserts `*item`. */
km_status km_hash_index_enter(km_hash_index *index, uint64_t hash, km_match_fn *matches,
                              const void *context, size_t *item, km_error *err);

/** Looks up an item that has this hash and matches. Returns true and sets `*item` if found. */
bool km_hash_index_find(const km_hash_index *index, uint64_t hash, km_match_fn *matches,
                        const void *context, size_t *item);

void km_hash_index_clear(km_hash_index *index);

#endif
