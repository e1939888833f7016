/** Small allocations that are all released together. */
#ifndef KM_STUDY_POOL_H
#define KM_STUDY_POOL_H

#include "base/error.h"

#include <stddef.h>

/** An empty pool is a NULL pointer. */
typedef struct km_string_pool km_pool;

/** `count` zeroed items. On failure sets the message and returns NULL, as km_allocate does. */
void *km_pool_allocate(km_pool **pool, size_t count, size_t size, km_error *err);

/** A terminated copy of `length` bytes, or NULL likewise. */
char *km_pool_copy(km_pool **pool, const char *text, size_t length, km_error *err);

/** Accepts NULL. */
void km_pool_destroy(km_pool *pool);

#endif
