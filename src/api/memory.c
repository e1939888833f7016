/* Creates a memory. The helpers that memory.h declares are here too. */
#include "api/memory.h"

#include "base/allocation.h"
#include "base/clock.h"
#include "base/units.h"
#include "dynamics/engine.h"
#include "dynamics/stepper.h"
#include "network/warnings.h"
#include "ranks/node_limits.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

bool km_caller_wants_to_stop(void *caller) {
  /* A callback into Python may wait for its lock far longer than a step of the dynamics takes. */
  const double seconds_between_asking = 0.02;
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

km_status km_check_phases(const char *what, const double *phases, size_t count, size_t n,
                          km_error *err) {
  if (count > 0 && (!phases || km_times(km_times(count, n), sizeof *phases) == SIZE_MAX))
    return km_fail(err, KM_ERR_INPUT, "there is no array of %zu %ss", count, what);
  for (size_t k = 0; k < count * n; k++)
    if (!isfinite(phases[k]))
      return km_fail(err, KM_ERR_INPUT, "phase %zu of %s %zu is not finite", k % n, what, k / n);
  return KM_OK;
}

/* Linux overcommits memory, so an allocation that is too large may succeed and get the process
 * killed later. Reading the limits takes time, so small allocations are not checked. */
km_status km_check_room(const char *purpose, double bytes, km_error *err) {
  if (bytes < 1e8) return KM_OK;
  const km_ram_limit limit = km_node_ram_limit("");
  if (bytes <= limit.bytes) return KM_OK;
  return km_fail(err, KM_ERR_MEMORY, "out of memory: %s needs %s, and the limit is %s, %s", purpose,
                 km_bytes_text(bytes).text, limit.source, km_bytes_text(limit.bytes).text);
}

/* This assumes a real J, the smaller case, so that only what cannot fit either way is refused. */
static double bytes_to_learn(const km_task *task) {
  km_forecast forecast = km_recipe_forecast(&task->recipe);
  forecast.cost.shape.real = true;
  const km_learn_cost cost = forecast.cost;
  const int precision = km_working_precision(&task->dynamics, &(km_spectrum){0});
  return fmax(cost.spread_bytes + cost.node_bytes + cost.rank_bytes,
              cost.kept_bytes + km_forecast_packed_bytes(&forecast, KM_WHOLE, precision));
}

void km_warn_about_fixed_step(const km_log *log, int64_t safer_steps) {
  km_warn(log,
          "the fixed step is unstable, or nearly so, for this J. "
          "Set dynamics.steps_per_cycle: %" PRId64 " or dynamics.integrator: adaptive",
          safer_steps);
}

static void warn_about(const km_task *task, km_memory *memory, const km_learn_report *report,
                       const km_log *log) {
  const km_warning_subject subject = {&task->recipe, report, task->dynamics.cycles};
  for (km_network_warning kind = KM_WARN_DEPENDENT + 1; kind < KM_NETWORK_WARNINGS; kind++) {
    const km_phrase text = km_network_warning_text(kind, subject);
    if (*text.text) km_warn(log, "%s", text.text);
  }
  const km_spectrum lagged = km_lagged_spectrum(&task->dynamics, &memory->packed.spectrum);
  memory->advised_steps = km_safer_steps_per_cycle(&task->dynamics, &lagged, 0);
  if (memory->advised_steps > 0) km_warn_about_fixed_step(log, memory->advised_steps);
}

/* Replaces the memory's packed couplings by these, unless it fails. */
static km_status pack(const km_harmonics *harmonics, km_memory *memory, km_error *err) {
  const km_spectrum spectrum = km_harmonics_spectrum(harmonics);
  const int precision = km_working_precision(&memory->dynamics, &spectrum);
  km_packed_harmonics packed =
      km_harmonics_describe(harmonics, KM_WHOLE, km_precisions[precision].weight_bytes);
  const size_t bytes = km_harmonics_size(&packed);
  const km_status status = km_check_room("packing J", (double)bytes, err);
  if (status != KM_OK) return status;
  void *numbers = km_allocate(bytes, 1, err);
  if (!numbers) return KM_ERR_MEMORY;
  km_harmonics_place(&packed, numbers);
  km_harmonics_store(&packed, harmonics);
  free(memory->packed.of->numbers);
  memory->packed = packed;
  return KM_OK;
}

static km_status build(const km_phases *patterns, const km_caller_arrays *arrays,
                       const char *const *settings, const km_callbacks *callbacks, km_memory **out,
                       km_error *err) {
  km_caller caller = km_caller_of(callbacks);
  const km_log log = km_caller_log(&caller);
  km_task task;
  km_status status =
      km_memory_read_settings(settings, patterns->count, patterns->n, arrays, &log, &task, err);
  if (status == KM_OK) status = km_check_room("the network", bytes_to_learn(&task), err);
  if (status != KM_OK) return status;

  km_memory *memory = km_allocate(1, sizeof *memory, err);
  if (!memory) return KM_ERR_MEMORY;
  *memory = (km_memory){.dynamics = task.dynamics,
                        .kernel = task.kernel,
                        .seed = (uint64_t)task.recipe.seed,
                        .n = patterns->n};
  const km_learning_problem problem = {.patterns = patterns,
                                       .grid = &km_local_grid,
                                       .should_stop = km_caller_wants_to_stop,
                                       .context = &caller};
  km_learn_report report;
  status = km_recipe_build(&(km_build){&task.recipe, problem, .read_matrix = km_arrays_read},
                           &memory->harmonics, &report, err);
  if (status == KM_OK) status = km_problem_check_stop(&problem, err);
  if (status == KM_OK) status = pack(&memory->harmonics, memory, err);
  if (status != KM_OK) {
    km_memory_destroy(memory);
    return status;
  }
  memory->converged = report.converged;
  warn_about(&task, memory, &report, &log);
  km_arrays_warn(arrays, patterns->n, &log);
  *out = memory;
  return KM_OK;
}

static km_status learn(km_caller_arrays graph, const double *patterns, size_t count, size_t n,
                       const char *const *settings, const km_callbacks *callbacks, km_memory **out,
                       km_error *err) {
  *out = NULL;
  if (count == 0 || n == 0)
    return km_fail(err, KM_ERR_INPUT, "a memory needs at least one pattern and one oscillator");
  const km_status status = km_check_phases("pattern", patterns, count, n, err);
  if (status != KM_OK) return status;
  const km_phases phases = km_phases_of_array(patterns, count, n);
  return build(&phases, &graph, settings, callbacks, out, err);
}

km_status km_memory_learn(const double *patterns, size_t count, size_t n,
                          const char *const *settings, const km_callbacks *callbacks,
                          km_memory **out, km_error *err) {
  return learn((km_caller_arrays){0}, patterns, count, n, settings, callbacks, out, err);
}

km_status km_memory_learn_on(const km_element *links, size_t link_count, const double *patterns,
                             size_t count, size_t n, const char *const *settings,
                             const km_callbacks *callbacks, km_memory **out, km_error *err) {
  const km_caller_arrays graph = {KM_GRAPH_ARRAY, .elements = links, .element_count = link_count};
  return learn(graph, patterns, count, n, settings, callbacks, out, err);
}

km_status km_memory_create(const double *patterns, size_t count, size_t n,
                           const char *const *settings, km_memory **out, km_error *err) {
  return km_memory_learn(patterns, count, n, settings, NULL, out, err);
}

km_status km_memory_graph(const km_element *links, size_t link_count, size_t n,
                          const char *const *settings, km_take_graph_fn *take, void *context,
                          km_error *err) {
  const km_caller_arrays arrays = {links ? KM_GRAPH_ARRAY : KM_NO_ARRAYS, .elements = links,
                                   .element_count = link_count};
  km_task task;
  km_links found = {0};
  km_status status = km_memory_read_settings(settings, 1, n, &arrays, NULL, &task, err);
  if (status == KM_OK) status = km_recipe_links(&task.recipe, km_arrays_read, &found, err);
  if (status == KM_OK && found.starts) take(context, found.starts, found.columns);
  km_links_destroy(&found);
  return status;
}

static km_status adopt(km_caller_arrays weights, size_t n, const char *const *settings,
                       const km_callbacks *callbacks, km_memory **out, km_error *err) {
  *out = NULL;
  const size_t columns = weights.width ? weights.width : n;
  if (n == 0) return km_fail(err, KM_ERR_INPUT, "a memory needs at least one oscillator");
  if (weights.kind != KM_SPARSE_ARRAY &&
      (!weights.matrices[0] || km_times(km_times(n, columns), sizeof(double complex)) == SIZE_MAX))
    return km_fail(err, KM_ERR_INPUT, "there is no array of %zu x %zu weights", n, columns);
  /* The build needs a pattern for its diagnostics. This dummy has no effect on the network. */
  double *zeros = km_allocate(n, sizeof *zeros, err);
  if (!zeros) return KM_ERR_MEMORY;
  const km_phases pattern = km_phases_of_array(zeros, 1, n);
  const km_status status = build(&pattern, &weights, settings, callbacks, out, err);
  free(zeros);
  return status;
}

km_status km_memory_from_weights(const double *weights, size_t n, const char *const *settings,
                                 const km_callbacks *callbacks, km_memory **out, km_error *err) {
  return adopt((km_caller_arrays){KM_DENSE_ARRAY, .matrices = {weights}}, n, settings, callbacks,
               out, err);
}

km_status km_memory_from_factors(const double *left, const double *right, size_t n, size_t width,
                                 const char *const *settings, const km_callbacks *callbacks,
                                 km_memory **out, km_error *err) {
  *out = NULL;
  if (width == 0 || width > INT32_MAX)
    return km_fail(err, KM_ERR_INPUT, "factors need from 1 to %d columns", INT32_MAX);
  return adopt((km_caller_arrays){KM_FACTOR_ARRAYS, {left, right}, .width = width}, n, settings,
               callbacks, out, err);
}

km_status km_memory_from_elements(const km_element *elements, size_t count, size_t n,
                                  const char *const *settings, const km_callbacks *callbacks,
                                  km_memory **out, km_error *err) {
  const km_caller_arrays weights = {KM_SPARSE_ARRAY, .elements = elements, .element_count = count};
  return adopt(weights, n, settings, callbacks, out, err);
}

km_status km_memory_add_harmonic(km_memory *memory, km_memory *other, double strength,
                                 km_error *err) {
  km_harmonics joined = memory->harmonics;
  if (other == memory || other->harmonics.count > 1 || other->n != memory->n ||
      joined.of->shape.order > 1 || other->harmonics.of->shape.order > 1)
    return km_fail(err, KM_ERR_INPUT,
                   "a further harmonic needs another memory of as many oscillators, with one J, "
                   "and both need order 1");
  if (joined.count == KM_MOST_HARMONICS)
    return km_fail(err, KM_ERR_INPUT, "a memory has at most %d harmonics", KM_MOST_HARMONICS);
  if (!(strength >= 0 && strength <= 1))
    return km_fail(err, KM_ERR_INPUT, "strength: expected a number from 0 to 1, got %g", strength);
  joined.strengths[joined.count] = strength;
  joined.of[joined.count++] = *other->harmonics.of;
  const km_status status = pack(&joined, memory, err);
  if (status != KM_OK) return status;
  memory->harmonics = joined;
  memory->converged &= other->converged;
  other->harmonics = (km_harmonics){0};
  km_memory_destroy(other);
  return KM_OK;
}

void km_memory_destroy(km_memory *memory) {
  if (!memory) return;
  km_harmonics_destroy(&memory->harmonics);
  free(memory->packed.of->numbers);
  free(memory);
}

bool km_memory_converged(const km_memory *memory) { return memory->converged; }
