#include "study/identity.h"

#include "base/hash.h"
#include "study/values/scalar.h"

#include <string.h>

km_key_set km_keys_flagged(unsigned with, unsigned without) {
  km_key_set keys = 0;
  for (size_t row = 0; row < KM_TASK_KEYS; row++)
    if ((km_keys[row].flags & (with | without)) == with) keys |= KM_KEY_BIT(row);
  return keys;
}

km_key_set km_identity_keys(void) {
  return km_keys_flagged(0, KM_SINGLE_VALUE | KM_INDIRECT) | KM_PIXELS | KM_SEARCH_THRESHOLD |
         KM_WEIGHTS;
}

km_key_set km_network_keys(void) {
  return km_keys_flagged(KM_NETWORK, KM_INDIRECT) | KM_PIXELS | KM_WEIGHTS;
}

static const void *bytes_of(size_t row, const km_task *task, size_t *size) {
  if (row < KM_TASK_KEYS) return km_scalar_bytes(&km_keys[row], task, size);
  if (KM_KEY_BIT(row) == KM_SEARCH_THRESHOLD) {
    *size = km_task_has_search(task) ? sizeof task->threshold : 0;
    return &task->threshold;
  }
  *size = sizeof task->extent.digest;
  return KM_KEY_BIT(row) == KM_PIXELS ? &task->extent.digest : &task->weight_extent.digest;
}

km_key_set km_keys_differing(km_key_set keys, const km_task *a, const km_task *b) {
  km_key_set differing = 0;
  for (; keys; keys &= keys - 1) {
    const size_t row = km_keys_first(keys);
    size_t a_size, b_size;
    const void *x = bytes_of(row, a, &a_size), *y = bytes_of(row, b, &b_size);
    if (a_size != b_size || memcmp(x, y, a_size) != 0) differing |= KM_KEY_BIT(row);
  }
  return differing;
}

uint64_t km_keys_hash(km_key_set keys, const km_task *task) {
  uint64_t hash = KM_HASH_START;
  for (; keys; keys &= keys - 1) {
    size_t size;
    const void *bytes = bytes_of(km_keys_first(keys), task, &size);
    hash = km_hash(hash, bytes, size);
  }
  return hash;
}

typedef struct {
  km_key_set keys;
  const km_task *tasks, *wanted;
} query;

static bool is_alike(const void *context, size_t item) {
  const query *q = context;
  return !km_keys_differing(q->keys, &q->tasks[item], q->wanted);
}

km_status km_task_index_enter(km_task_index *index, const km_task *tasks, size_t item,
                              size_t *first, km_error *err) {
  const query q = {index->keys, tasks, &tasks[item]};
  *first = item;
  return km_hash_index_enter(&index->index, km_keys_hash(q.keys, q.wanted), is_alike, &q, first,
                             err);
}
