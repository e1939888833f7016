#include "base/hash_index.h"

#include "base/memory.h"

#include <stdlib.h>

typedef struct km_hash_index_slot {
  uint32_t hash;
  uint32_t number; /* The item plus 1, or 0 in a free slot. The study's limits keep it in range. */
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

km_status km_hash_index_enter(km_hash_index *index, uint64_t hash, km_match_fn *matches,
                              const void *context, size_t *item, km_error *err) {
  if (index->count >= index->capacity / 2) {
    const km_status status = grow(index, err);
    if (status != KM_OK) return status;
  }
  const uint32_t folded = (uint32_t)(hash ^ (hash >> 32)); /* FNV mixes its low bits poorly. */
  const size_t mask = index->capacity - 1;
  size_t at = folded & mask;
  for (; index->slots[at].number; at = (at + 1) & mask) {
    const slot taken = index->slots[at];
    if (taken.hash == folded && matches(context, taken.number - 1)) {
      *item = taken.number - 1;
      return KM_OK;
    }
  }
  index->slots[at] = (slot){folded, (uint32_t)*item + 1};
  index->count++;
  return KM_OK;
}

void km_hash_index_clear(km_hash_index *index) {
  free(index->slots);
  *index = (km_hash_index){0};
}
