/** Small allocations that are all released together. */
#ifndef KM_BASE_ARENA_H
#define KM_BASE_ARENA_H

#include "base/error.h"

#include <stddef.h>

/** An empty arena is a NULL pointer. */
typedef struct km_arena km_arena;

/** Allocates `count` zeroed items in the arena. On failure, sets the message and returns NULL. */
void *km_arena_allocate(km_arena **arena, size_t count, size_t size, km_error *err);

/** Copies `length` bytes into the arena and appends a NUL. Returns NULL if memory runs out. */
char *km_arena_copy(km_arena **arena, const char *text, size_t length, km_error *err);

/** Frees everything that was allocated in the arena. Accepts NULL. */
void km_arena_destroy(km_arena *arena);

#endif
