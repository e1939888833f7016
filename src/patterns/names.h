/** The names that a file gives its oscillators. */
#ifndef KM_PATTERNS_NAMES_H
#define KM_PATTERNS_NAMES_H

#include "base/arena.h"
#include "base/hash_index.h"

/** A list of names in the order of the oscillators, with a hash index for lookup. A zeroed struct
 *  is an empty list. */
typedef struct {
  const char **texts;
  size_t count, capacity;
  km_hash_index index;
  km_arena *arena;
} km_names;

/** Appends a copy of the name unless the list has it already, and sets `*number` to its index. */
km_status km_names_enter(km_names *names, const char *name, size_t *number, km_error *err);

/** Appends a copy of the name, even if the list has it already. */
km_status km_names_append(km_names *names, const char *name, km_error *err);

/** Returns whether the list has the name. If so, sets `*number` to the index of its first
 *  occurrence. */
bool km_names_find(const km_names *names, const char *name, size_t *number);

/** Frees the list, and leaves it zeroed. */
void km_names_clear(km_names *names);

#endif
