#include "base/hash_index.h"

#include "base/allocation.h"

#include <stdlib.h>

typedef struct km_hash_index_slot {
  uint32_t hash;
  uint32_t number; /* The item plus 1, or 0 in a free slot. */
} slot;

static km_status grow(km_hash_index *index, km_error *err) {
  const size_t capacity = km_max(64, km_times(index->capacity, 2));
  slot *slots = km_allocate(capacity, sizeof *slots, err);
  if (!slots) return KM_ERR_MEMORY;
  for (size_t i = 0; i < index->capacity; i++) {
    if (!index->slots[i].number) continue;
    size_t at = index->slots[i].hash & (capacity - 1);
    while (slots[at].number) at = (at + 1) & (capacity - 1);
    slots[at] = index->slots[i];
  }
  free(index->slots);
  index->slots = slots;
  index->capacity = capacity;
  return KM_OK;
}

/* Folds the high half of a hash into the low half, which FNV mixes poorly. */
static uint32_t fold(uint64_t hash) { return (uint32_t)(hash ^ (hash >> 32)); }

/* Returns the slot of the item that matches, or else the free slot where it belongs. */
static slot *find_slot(const km_hash_index *index, uint32_t hash, km_match_fn *matches,
                       const void *context) {
  const size_t mask = index->capacity - 1;
  for (size_t at = hash & mask;; at = (at + 1) & mask) {
    slot *found = &index->slots[at];
    if (!found->number || (found->hash == hash && matches(context, found->number - 1)))
      return found;
  }
}

km_status km_hash_index_enter(km_hash_index *index, uint64_t hash, km_match_fn *matches,
                              const void *context, size_t *item, km_error *err) {
  if (index->count >= index->capacity / 2) {
    const km_status status = grow(index, err);
    if (status != KM_OK) return status;
  }
  slot *found = find_slot(index, fold(hash), matches, context);
  if (!found->number) {
    *found = (slot){fold(hash), (uint32_t)*item + 1};
    index->count++;
  }
  *item = found->number - 1;
  return KM_OK;
}

bool km_hash_index_find(const km_hash_index *index, uint64_t hash, km_match_fn *matches,
                        const void *context, size_t *item) {
  const uint32_t number = index->count ? find_slot(index, fold(hash), matches, context)->number : 0;
  if (number) *item = number - 1;
  return number != 0;
}

void km_hash_index_clear(km_hash_index *index) {
  free(index->slots);
  *index = (km_hash_index){0};
}
