#include "api/caller.h"

#include "base/clock.h"

/* A callback into an interpreter may have to wait for its lock, far longer than an evaluation. */
static const double seconds_between_asking = 0.02;

km_caller km_caller_of(const km_callbacks *callbacks) {
  return callbacks ? (km_caller){.callbacks = *callbacks} : (km_caller){0};
}

bool km_caller_wants_to_stop(void *caller) {
  km_caller *c = caller;
  if (!c->callbacks.should_stop || km_now() < c->ask_at) return false;
  if (c->callbacks.should_stop(c->callbacks.context)) return true;
  c->ask_at = km_now() + seconds_between_asking;
  return false;
}

static void pass_warning(void *caller, km_severity severity, const char *line) {
  const km_callbacks *callbacks = &((km_caller *)caller)->callbacks;
  if (severity == KM_WARNING && callbacks->warn) callbacks->warn(callbacks->context, line);
}

km_log km_caller_log(km_caller *caller) { return (km_log){pass_warning, caller}; }
