#include "function/function.h"

#include "base/allocation.h"

#include <string.h>

const km_role_row km_roles[KM_ROLES] = {
    [KM_ROLE_PATTERNS] = {"patterns", KM_ROLE_PATTERNS, {"phases"}, {2}},
    [KM_ROLE_RULE] = {"rule",
                      KM_ROLE_RULE,
                      {"dense", "hermitian", "factors", "entries"},
                      {0, 1, 1, 1}},
    [KM_ROLE_GRAPH] = {"graph", KM_ROLE_RULE, {"entries"}, {1}},
    [KM_ROLE_CUE] = {"cue", KM_ROLES, {"phases"}},
    [KM_ROLE_MODEL] = {"model", KM_ROLES, {"ends"}},
    [KM_ROLE_MEASURE] = {"measure", KM_ROLES, {"numbers"}}};

#define FIELD(member) #member, offsetof(km_function, member)
static const struct {
  const char *name;
  size_t offset;
} fields[] = {{FIELD(name)},     {FIELD(role)},          {FIELD(folder)}, {FIELD(location)},
              {FIELD(digest)},   {FIELD(parameters)},    {FIELD(source)}, {FIELD(python)},
              {FIELD(replaced)}, {FIELD(former_digest)}, {FIELD(files)},  {FIELD(libraries)},
              {FIELD(caveat)}};

const char *km_function_field_name(size_t index) {
  return index < KM_COUNT(fields) ? fields[index].name : NULL;
}

const char **km_function_field(km_function *function, size_t index) {
  return (const char **)((char *)function + fields[index].offset);
}

const char *km_function_text(const km_function *function, size_t index) {
  const char *text = *(const char *const *)((const char *)function + fields[index].offset);
  return text ? text : "";
}

const km_function *km_functions_add(km_function **list, const km_function *function,
                                    km_arena **arena, km_error *err) {
  km_function *copy = km_arena_allocate(arena, 1, sizeof *copy, err);
  if (!copy) return NULL;
  for (size_t k = 0; k < KM_COUNT(fields); k++) {
    const char *text = km_function_text(function, k);
    text = km_arena_copy(arena, text, strlen(text), err);
    if (!text) return NULL;
    *km_function_field(copy, k) = text;
  }
  while (*list) list = &(*list)->next;
  *list = copy;
  return copy;
}

const km_function *km_functions_find(const km_function *list, const km_function *like) {
  while (list && (strcmp(list->name, like->name) != 0 || strcmp(list->role, like->role) != 0))
    list = list->next;
  return list;
}

static bool has_digest(const km_function *function, const char *digest) {
  return strcmp(function->digest, digest) == 0 || strcmp(function->former_digest, digest) == 0;
}

const km_function *km_functions_changed(const km_function *list, const km_function *others) {
  for (; list; list = list->next) {
    const km_function *other = km_functions_find(others, list);
    if (other && !has_digest(other, list->digest) && !has_digest(list, other->digest)) return list;
  }
  return NULL;
}

km_status km_functions_pack(const km_function *list, void **bytes, size_t *size, km_error *err) {
  *size = 0;
  for (const km_function *f = list; f; f = f->next)
    for (size_t k = 0; k < KM_COUNT(fields); k++) *size += strlen(km_function_text(f, k)) + 1;
  char *end = *bytes = km_allocate(*size, 1, err);
  if (!end) return KM_ERR_MEMORY;
  for (const km_function *f = list; f; f = f->next)
    for (size_t k = 0; k < KM_COUNT(fields); k++) end = stpcpy(end, km_function_text(f, k)) + 1;
  return KM_OK;
}

km_status km_functions_unpack(const void *bytes, size_t size, km_function **list, km_arena **arena,
                              km_error *err) {
  for (size_t at = 0; at < size;) {
    km_function function = {0};
    for (size_t k = 0; k < KM_COUNT(fields); k++) {
      const char *text = *km_function_field(&function, k) = (const char *)bytes + at;
      at += strlen(text) + 1;
    }
    if (!km_functions_add(list, &function, arena, err)) return KM_ERR_MEMORY;
  }
  return KM_OK;
}

bool km_function_next_declaration(const km_function *function, km_declaration *declaration) {
  const char *at =
      declaration->name ? declaration->name + declaration->length : function->parameters;
  at += strspn(at, "! ");
  const size_t length = strcspn(at, "! @");
  *declaration = (km_declaration){at, (int)length, at[length] == '!'};
  return length > 0;
}

bool km_function_needs_phases(const km_function *function) {
  return function && strstr(function->parameters, "@phases");
}

bool km_function_takes(const km_function *function, const char *parameter) {
  for (km_declaration d = {0}; km_function_next_declaration(function, &d);) {
    const size_t length = (size_t)d.length;
    if (*d.name == '*' || (strncmp(d.name, parameter, length) == 0 && !parameter[length]))
      return true;
  }
  return false;
}
