#include "patterns/names.h"

#include "base/allocation.h"
#include "base/hash.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  const km_names *names;
  const char *wanted;
} lookup;

static uint64_t hash_of(const char *name) { return km_hash(KM_HASH_START, name, strlen(name)); }

static bool is_wanted(const void *context, size_t item) {
  const lookup *l = context;
  return strcmp(l->names->texts[item], l->wanted) == 0;
}

bool km_names_find(const km_names *names, const char *name, size_t *number) {
  return km_hash_index_find(&names->index, hash_of(name), is_wanted, &(lookup){names, name},
                            number);
}

km_status km_names_append(km_names *names, const char *name, km_error *err) {
  const char *copy = km_arena_copy(&names->arena, name, strlen(name), err);
  if (!copy || km_reserve(&names->texts, &names->capacity, names->count + 1, sizeof copy, err))
    return KM_ERR_MEMORY;
  size_t number = names->count++;
  names->texts[number] = copy;
  return km_hash_index_enter(&names->index, hash_of(name), is_wanted, &(lookup){names, name},
                             &number, err);
}

km_status km_names_enter(km_names *names, const char *name, size_t *number, km_error *err) {
  if (km_names_find(names, name, number)) return KM_OK;
  *number = names->count;
  return km_names_append(names, name, err);
}

void km_names_clear(km_names *names) {
  free(names->texts);
  km_hash_index_clear(&names->index);
  km_arena_destroy(names->arena);
  *names = (km_names){0};
}
