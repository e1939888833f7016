/* Finds the eigenvalues of the Jacobian of a memory's dynamics at given states. */
#include "api/memory.h"
#include "base/allocation.h"
#include "measure/analyser.h"
#include "measure/eigenvalues.h"

#include <math.h>

typedef struct {
  km_caller caller;
  double *stabilities;
  size_t states[KM_MOST_LANES]; /* The index of the state that holds each analyser ticket. */
  size_t failures;
} analysis;

static void finish(void *context, size_t ticket, km_analysis found) {
  analysis *a = context;
  a->stabilities[a->states[ticket]] = found.stability;
  a->failures += isnan(found.stability) != 0;
}

static km_status tick(void *context, km_error *err) {
  if (!km_caller_wants_to_stop(&((analysis *)context)->caller)) return KM_OK;
  return km_fail(err, KM_STOPPED, "stopped while finding eigenvalues");
}

static km_status open_engine(const km_memory *memory, const double *states, size_t count,
                             const double *out, km_engine **engine, km_error *err) {
  *engine = NULL;
  const km_status status = km_check_phases("state", states, count, memory->n, err);
  if (status != KM_OK) return status;
  if (count > 0 && !out) return km_fail(err, KM_ERR_INPUT, "there is no array for the results");
  const km_engine_options options = {.kernel = memory->kernel, .seed = memory->seed};
  return km_engine_create(&memory->packed, &memory->dynamics, options, engine, err);
}

km_status km_memory_stability(const km_memory *memory, const double *states, size_t count,
                              const km_callbacks *callbacks, double *stabilities, km_error *err) {
  analysis a = {km_caller_of(callbacks), .stabilities = stabilities};
  km_engine *engine;
  km_analyser *analyser = NULL;
  km_status status = open_engine(memory, states, count, stabilities, &engine, err);
  if (status == KM_OK)
    status =
        km_analyser_create(engine, (km_analyser_options){true, finish, tick, &a}, &analyser, err);
  for (size_t k = 0; k < count && status == KM_OK; k++) {
    size_t ticket;
    const km_trial_end end = {.phases = states + k * memory->n};
    status = km_analyser_add(analyser, &end, k, false, &ticket, err);
    if (status == KM_OK) a.states[ticket] = k;
  }
  if (status == KM_OK) status = km_analyser_drain(analyser, err);
  const km_log log = km_caller_log(&a.caller);
  if (status == KM_OK && a.failures > 0)
    km_warn(&log, "the stability did not converge for %zu of %zu states, and is NaN there",
            a.failures, count);
  km_analyser_destroy(analyser);
  km_engine_destroy(engine);
  return status;
}

km_status km_memory_spectra(const km_memory *memory, const double *states, size_t count,
                            const km_callbacks *callbacks, double *eigenvalues, km_error *err) {
  const size_t n = memory->n;
  if (n > KM_MOST_EIGENVALUES)
    return km_fail(err, KM_ERR_INPUT, "spectra are for N up to %d, and not %zu",
                   KM_MOST_EIGENVALUES, n);
  analysis a = {.caller = km_caller_of(callbacks)};
  km_engine *engine;
  km_status status = open_engine(memory, states, count, eigenvalues, &engine, err);
  for (size_t k = 0; k < count && status == KM_OK; k++) {
    status = tick(&a, err);
    if (status == KM_OK)
      status =
          km_find_eigenvalues(engine, states + k * n, (double complex *)eigenvalues + k * n, err);
  }
  km_engine_destroy(engine);
  return status;
}
