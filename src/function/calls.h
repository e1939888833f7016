/** Loading and calling a user's function. Each of these starts the interpreter if need be. */
#ifndef KM_FUNCTION_CALLS_H
#define KM_FUNCTION_CALLS_H

#include "base/phases.h"
#include "base/text.h"
#include "function/fingerprint.h"
#include "function/function.h"
#include "function/interpreter.h"
#include "graph/links.h"

#include <stdint.h>

/** Runs the module of `wanted`, which has a name, a role and a folder, but not the function. Adds
 *  what it finds to `list`, all of which one interpreter has loaded. A mistake is KM_ERR_INPUT. */
km_status km_function_load(km_interpreter *interpreter, const km_function *wanted,
                           km_function **list, km_arena **arena, km_error *err);

/** What the calls for one network yield beside their arrays. It is plain data. */
typedef struct {
  km_fingerprint fingerprint;
  km_phrase warnings[KM_ROLES]; /**< Each warning is a line. */
} km_call_outcome;

typedef struct {
  const km_function *function;
  const char *arguments; /**< A JSON object, of which the function gets what it declares. */
  int64_t seed;
  size_t n, count;
  km_call_outcome *outcome; /**< The call fills in the members of its function's role. */
} km_call;

/** Fills `count` x `n` phases, and tells the rows and columns of a picture, or two zeros. */
km_status km_call_patterns(km_interpreter *interpreter, const km_call *call, double *phases,
                           int64_t sides[2], km_error *err);

/** J itself; J = L R', where a Hermitian J has no R but L again; or a list of km_element,
 *  which is the only answer on a graph. */
typedef enum {
  KM_RETURNS_DENSE,
  KM_RETURNS_HERMITIAN,
  KM_RETURNS_FACTORS,
  KM_RETURNS_ENTRIES
} km_returned_form;

typedef struct {
  km_returned_form form;
  size_t width; /**< Each matrix has n rows of so many complex numbers; a list, so many items. */
} km_returned;

/** Waits for a rule. Its matrices then come from the interpreter, a field each, row by row.
 *  `links` is NULL if all pairs are linked. */
km_status km_call_rule(km_interpreter *interpreter, const km_call *call, const km_phases *patterns,
                       const km_links *links, km_returned *returned, km_error *err);

#endif
