/** The names that a file gives its oscillators. */
#ifndef KM_PATTERNS_NAMES_H
#define KM_PATTERNS_NAMES_H

#include "base/arena.h"
#include "base/hash_index.h"

/** A list of names, in the order of the oscillators. Starts zeroed. */
typedef struct {
  const char **texts;
  size_t count, capacity;
  km_hash_index index;
  km_arena *arena;
} km_names;

/** Appends a copy of the name unless the list has it already. `*number` gets its place. */
km_status km_names_enter(km_names *names, const char *name, size_t *number, km_error *err);

/** Appends the label of the next oscillator. One that is repeated keeps its place, but
 *  km_names_find gives only the first. */
km_status km_names_append(km_names *names, const char *name, km_error *err);

/** Whether the list has the name. If so, `*number` gets its place. */
bool km_names_find(const km_names *names, const char *name, size_t *number);

/** Frees the list, and leaves it zeroed. */
void km_names_clear(km_names *names);

#endif
