#include "study/pool.h"

#include "base/memory.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK_BYTES = 16384 };

/* A pool is its newest block. */
struct km_string_pool {
  km_pool *older;
  size_t used, capacity;
  alignas(max_align_t) char bytes[];
};

void *km_pool_allocate(km_pool **pool, size_t count, size_t size, km_error *err) {
  const size_t bytes = km_round_up(km_times(count, size), alignof(max_align_t));
  km_pool *block = *pool;
  if (!block || bytes > block->capacity - block->used) {
    const size_t capacity = km_max(bytes, BLOCK_BYTES);
    block = km_allocate(1, km_plus(sizeof *block, capacity), err);
    if (!block) return NULL;
    block->older = *pool;
    block->capacity = capacity;
    *pool = block;
  }
  void *memory = block->bytes + block->used;
  block->used += bytes;
  return memory;
}

char *km_pool_copy(km_pool **pool, const char *text, size_t length, km_error *err) {
  char *copy = km_pool_allocate(pool, km_plus(length, 1), 1, err);
  return copy ? memcpy(copy, text, length) : NULL;
}

void km_pool_destroy(km_pool *pool) {
  while (pool) {
    km_pool *older = pool->older;
    free(pool);
    pool = older;
  }
}
