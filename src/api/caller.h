/** A caller's callbacks, in the forms that the stages take. */
#ifndef KM_API_CALLER_H
#define KM_API_CALLER_H

#include <kuramem/memory.h>

#include "base/error.h"

typedef struct {
  km_callbacks callbacks;
  double ask_at;
} km_caller;

/** Accepts NULL. */
km_caller km_caller_of(const km_callbacks *callbacks);

/** Takes a km_caller. It is cheap enough to ask after every evaluation. */
bool km_caller_wants_to_stop(void *caller);

/** Passes on warnings, and drops notes. It borrows `caller`. */
km_log km_caller_log(km_caller *caller);

#endif
