/** These load and call a user's function. Each starts the interpreter if it is not running. */
#ifndef KM_FUNCTION_CALLS_H
#define KM_FUNCTION_CALLS_H

#include "base/phases.h"
#include "base/text.h"
#include "function/fingerprint.h"
#include "function/function.h"
#include "function/interpreter.h"
#include "graph/links.h"

#include <stdint.h>

/** Imports the module of `wanted`, which needs a name, a role and a folder, without calling the
 *  function. Appends its record to `list`, whose functions share one Python. A mistake in the
 *  user's code is KM_ERR_INPUT. */
km_status km_function_load(km_interpreter *interpreter, const km_function *wanted,
                           km_function **list, km_arena **arena, km_error *err);

/** What the calls for one network yield besides arrays. It holds no pointer, so MPI can send it. */
typedef struct {
  km_fingerprint fingerprint;
  km_phrase warnings[KM_ROLES]; /**< Each role's warnings, one to a line. */
} km_call_outcome;

typedef struct {
  km_role role;
  const km_function *function;
  const char *arguments; /**< A JSON object, of which the function gets what it declares. */
  int64_t seed;
  size_t n, count;          /**< N and P. */
  km_call_outcome *outcome; /**< The call sets its role's fingerprint, and adds its warnings. */
} km_call;

/** The description of a function's result, which comes before its arrays. */
typedef struct {
  int form; /**< A position in the role's `results`. */
  /** A picture's rows and columns (0 for flat patterns), a factor's width, or a list's length. */
  int64_t sizes[2];
} km_returned;

/** Starts the interpreter with the Python that has loaded `function`, unless it is running. */
void km_call_prepare(km_interpreter *interpreter, const km_function *function);

/** Sends the fields that every call has. The caller then sends those of the role. */
void km_call_begin(km_interpreter *interpreter, const km_call *call);

/** Sends P x N phases as one field, which is empty if `patterns` is NULL. */
void km_call_send_phases(km_interpreter *interpreter, const km_phases *patterns);

/** Sends the row starts and the columns of a graph as two fields, which are empty for NULL. */
void km_call_send_links(km_interpreter *interpreter, const km_links *links);

/** Waits for the function. The caller then receives its arrays from the interpreter, each as one
 *  field, row by row. */
km_status km_call_await(km_interpreter *interpreter, const km_call *call, km_returned *returned,
                        km_error *err);

#endif
