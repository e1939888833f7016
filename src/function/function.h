/** A km_function describes a user's Python function. Nothing in this header runs it. */
#ifndef KM_FUNCTION_FUNCTION_H
#define KM_FUNCTION_FUNCTION_H

#include "base/arena.h"
#include "function/roles.h"

/** Functions form linked lists, in which no text is NULL. Loading a function finds the members
 *  from `location` on. */
typedef struct km_function {
  const char *name;          /**< The study's FILE.py:FUNCTION or package.module:function. */
  const char *role;          /**< The name of its row in km_roles. */
  const char *folder;        /**< The folder that the name is relative to. */
  const char *location;      /**< The file that defines the function. */
  const char *digest;        /**< A hash of the code without its comments and blank lines. */
  const char *former_digest; /**< The hash that an earlier release gave this code, if it differs. */
  /** The space-separated parameter names. "!" follows a required one, and "*" accepts any name.
   *  "@phases" comes last if the function is called for batches and needs the stored patterns. */
  const char *parameters;
  const char *source;   /**< The text of the code. */
  const char *python;   /**< The path of the interpreter that loaded it. */
  const char *replaced; /**< The time at which a user accepted other code in its place, or "". */
  /** The user's files that run the function. Each has a line with its size in bytes, a space and
   *  its path, and then its text. An installed library's function has none. */
  const char *files;
  const char *libraries; /**< The versions of Python and of what the code imports; "" in 1.1.0. */
  const char *caveat;    /**< What a reader must know of `files`, such as that one is a pickle. */
  struct km_function *next;
} km_function;

/** These access a function's text members by index. The name is NULL past the last index. */
const char *km_function_field_name(size_t index);
const char **km_function_field(km_function *function, size_t index);
const char *km_function_text(const km_function *function, size_t index);

/** Appends a copy, whose NULL texts become empty. Returns it, or NULL if memory runs out. */
const km_function *km_functions_add(km_function **list, const km_function *function,
                                    km_arena **arena, km_error *err);

/** Returns the listed function that has the name and role of `like`, or NULL. */
const km_function *km_functions_find(const km_function *list, const km_function *like);

/** Returns the first function of `list` that has different code in `others`, or NULL. */
const km_function *km_functions_changed(const km_function *list, const km_function *others);

/** These turn a list into one block of bytes, which the caller frees, and back into a list. */
km_status km_functions_pack(const km_function *list, void **bytes, size_t *size, km_error *err);
km_status km_functions_unpack(const void *bytes, size_t size, km_function **list, km_arena **arena,
                              km_error *err);

/** One of the names in a function's `parameters`. It does not end with a zero byte. */
typedef struct {
  const char *name;
  int length;
  bool is_required;
} km_declaration;

/** Moves to a function's next parameter, or from a zeroed declaration to its first. Returns false
 *  if there is none. */
bool km_function_next_declaration(const km_function *function, km_declaration *declaration);

/** Tells whether a function for batches of trials needs the stored patterns. Accepts NULL. */
bool km_function_needs_phases(const km_function *function);

/** Tells whether the function accepts a parameter of this name. */
bool km_function_takes(const km_function *function, const char *parameter);

#endif
