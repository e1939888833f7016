#include "base/arena.h"

#include "base/allocation.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK_BYTES = 16384 };

/* An arena is a list of blocks, and is held by a pointer to the newest. */
struct km_arena {
  km_arena *older;
  size_t used, capacity;
  alignas(max_align_t) char bytes[];
};

void *km_arena_allocate(km_arena **arena, size_t count, size_t size, km_error *err) {
  const size_t bytes = km_round_up(km_times(count, size), alignof(max_align_t));
  km_arena *block = *arena;
  if (!block || bytes > block->capacity - block->used) {
    const size_t capacity = km_max(bytes, BLOCK_BYTES);
    block = km_allocate(1, km_plus(sizeof *block, capacity), err);
    if (!block) return NULL;
    block->older = *arena;
    block->capacity = capacity;
    *arena = block;
  }
  void *memory = block->bytes + block->used;
  block->used += bytes;
  return memory;
}

char *km_arena_copy(km_arena **arena, const char *text, size_t length, km_error *err) {
  char *copy = km_arena_allocate(arena, km_plus(length, 1), 1, err);
  return copy ? memcpy(copy, text, length) : NULL;
}

void km_arena_destroy(km_arena *arena) {
  while (arena) {
    km_arena *older = arena->older;
    free(arena);
    arena = older;
  }
}
