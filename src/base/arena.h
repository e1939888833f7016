/** Small allocations that are all released together. */
#ifndef KM_BASE_ARENA_H
#define KM_BASE_ARENA_H

#include "base/error.h"

#include <stddef.h>

/** An empty arena is a NULL pointer. */
typedef struct km_arena km_arena;

/** `count` zeroed items. On failure sets the message and returns NULL, as km_allocate does. */
void *km_arena_allocate(km_arena **arena, size_t count, size_t size, km_error *err);

/** A terminated copy of `length` bytes, or NULL likewise. */
char *km_arena_copy(km_arena **arena, const char *text, size_t length, km_error *err);

/** Accepts NULL. */
void km_arena_destroy(km_arena *arena);

#endif
