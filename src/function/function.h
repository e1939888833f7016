/** What is known of a user's Python function. Nothing here runs it. */
#ifndef KM_FUNCTION_FUNCTION_H
#define KM_FUNCTION_FUNCTION_H

#include "base/arena.h"

#include <stdbool.h>

#define KM_ROLE_RULE "rule"
#define KM_ROLE_PATTERNS "patterns"

/** Also a list of them, where NULL is the empty one. No text of a listed function is NULL. */
typedef struct km_function {
  const char *name; /**< As written: FILE.py:FUNCTION or package.module:function. */
  const char *role;
  const char *folder;        /**< That the name is relative to. */
  const char *location;      /**< Its file. This and what follows are found by loading it. */
  const char *digest;        /**< Of the code, less comments and blank lines. */
  const char *former_digest; /**< What an earlier release gave this code, if that differs. */
  const char *parameters;    /**< Between spaces. "!" follows a required one, and "*" takes any. */
  const char *source;
  const char *python;   /**< The interpreter that loaded it. */
  const char *replaced; /**< When a user accepted other code in its place; else empty. */
  struct km_function *next;
} km_function;

/** The texts of a function by name, for storing and sending them. NULL past the last. */
const char *km_function_field_name(size_t index);
const char **km_function_field(km_function *function, size_t index);
const char *km_function_text(const km_function *function, size_t index);

/** Appends a copy, whose NULL texts become empty, and returns it. NULL if memory runs out. */
const km_function *km_functions_add(km_function **list, const km_function *function,
                                    km_arena **arena, km_error *err);

/** The one with the name and role of `like`, or NULL. */
const km_function *km_functions_find(const km_function *list, const km_function *like);

/** The first of `list` that `others` has with other code, or NULL. */
const km_function *km_functions_changed(const km_function *list, const km_function *others);

/** A list as one piece of memory, which the caller frees; and back. */
km_status km_functions_pack(const km_function *list, void **bytes, size_t *size, km_error *err);
km_status km_functions_unpack(const void *bytes, size_t size, km_function **list, km_arena **arena,
                              km_error *err);

/** One of the names in `parameters`. */
typedef struct {
  const char *name;
  int length;
  bool is_required;
} km_declaration;

/** Steps through a function's parameters, from a zeroed declaration. False past the last. */
bool km_function_next_declaration(const km_function *function, km_declaration *declaration);

bool km_function_takes(const km_function *function, const char *parameter);

#endif
