#include "runner/network/trial_batch.h"

#include "base/allocation.h"
#include "base/units.h"
#include "runner/network/supplied.h"
#include "runner/schedule/task_groups.h"

#include <inttypes.h>
#include <stdlib.h>

static size_t phase_count(const km_trial_batch *batch) {
  return batch->count * batch->network->patterns.n;
}

km_trial_batch *km_trial_batch_create(const km_network *network, const km_task *task, size_t first,
                                      size_t count, km_error *err) {
  km_trial_batch *batch = km_allocate(1, sizeof *batch, err);
  if (!batch) return NULL;
  const size_t phases = km_times(count, network->patterns.n);
  const bool has_source = task->functions[KM_ROLE_CUE];
  *batch = (km_trial_batch){network,
                            task,
                            first,
                            count,
                            .sources = has_source ? km_allocate(phases, sizeof(double), err) : NULL,
                            .cues = km_allocate(phases, sizeof(double), err),
                            .states = km_allocate(phases, sizeof(double), err),
                            .hidden = km_allocate(phases, sizeof(bool), err),
                            .results = km_allocate(count, sizeof(km_trial_result), err),
                            .outcome.fingerprint = km_fingerprint_unknown()};
  if ((batch->sources || !has_source) && batch->cues && batch->states && batch->hidden &&
      batch->results)
    return batch;
  km_trial_batch_destroy(batch);
  return NULL;
}

void km_trial_batch_destroy(km_trial_batch *batch) {
  if (!batch) return;
  free(batch->sources);
  free(batch->cues);
  free(batch->states);
  free(batch->hidden);
  free(batch->results);
  free(batch);
}

/* One field of a request or of an answer. */
typedef struct {
  void *bytes;
  size_t size;
} field;

static field phases_field(const km_trial_batch *batch, double *phases) {
  return (field){phases, phase_count(batch) * sizeof *phases};
}

static field hidden_field(const km_trial_batch *batch) {
  return (field){batch->hidden, phase_count(batch) * sizeof *batch->hidden};
}

/* Calls a function for the batch. Each list of fields ends with one whose `bytes` is NULL. */
static km_status call(km_trial_batch *batch, km_role role, const km_function *function,
                      const field *given, const field *wanted, km_error *err) {
  km_interpreter *interpreter = batch->network->batch_interpreter;
  const km_task *task = batch->task;
  km_call request = {role, function, .outcome = &batch->outcome};
  km_status status = km_begin_task_call(interpreter, task, &request, err);
  if (status != KM_OK) return status;
  km_interpreter_send_text(
      interpreter,
      km_phrase_of("[%zu, %zu, %" PRId64 "]", batch->first, batch->count, task->trials).text);
  for (; given->bytes; given++) km_interpreter_send_field(interpreter, given->bytes, given->size);
  status = km_call_await(interpreter, &request, &(km_returned){0}, err);
  for (; wanted->bytes; wanted++)
    km_interpreter_receive_field(interpreter, wanted->bytes, wanted->size);
  if (status == KM_OK) status = km_interpreter_status(interpreter, err);
  if (status != KM_OK && status != KM_STOPPED)
    km_error_prefix(err, "%s, sigma = %s", km_name_network(task).text,
                    km_real_text(task->cue.sigma).text);
  return status;
}

km_status km_trial_batch_find_sources(km_trial_batch *batch, km_error *err) {
  if (!batch->sources) return KM_OK;
  const km_split *split = &batch->network->split;
  const field sources = phases_field(batch, batch->sources);
  km_status status = KM_OK;
  if (split->part == 0)
    status = call(batch, KM_ROLE_CUE, batch->task->functions[KM_ROLE_CUE], (field[]){{0}},
                  (field[]){sources, {0}}, err);
  status = km_split_agree(split, status, err);
  if (status == KM_OK) km_split_broadcast(split, sources.bytes, sources.size);
  return status;
}

const double *km_trial_batch_start(km_trial_batch *batch, km_trials *trials, size_t k,
                                   km_bracket bracket) {
  const km_task *task = batch->task;
  const size_t n = batch->network->patterns.n;
  const km_cue cue = km_task_cue(task, batch->first + k);
  const km_cue_settings settings = km_search_cue(&task->search, &task->cue, bracket);
  double *phases = batch->cues + k * n;
  km_cue_find_hidden(&cue, &settings, n, phases, batch->hidden + k * n);
  km_cue_phases_with(
      &cue, &settings,
      batch->sources ? batch->sources + k * n : km_trials_pattern(trials, cue.target), n, phases);
  return phases;
}

km_status km_trial_batch_run_model(km_trial_batch *batch, double timed, size_t samples,
                                   double *trajectories, km_trial_end *ends, km_error *err) {
  const km_dynamics_settings *dynamics = &batch->task->dynamics;
  const km_spectrum *spectrum = &batch->network->spectrum;
  double settings[] = {dynamics->cycles, km_working_tolerance(dynamics, spectrum),
                       km_working_precision(dynamics, spectrum) == KM_DOUBLE, (double)samples,
                       timed};
  struct {
    double evaluations, energy, halfway, final, time;
  } *found = km_allocate(batch->count, sizeof *found, err);
  if (!found) return KM_ERR_MEMORY;
  const field given[] = {
      {settings, sizeof settings}, phases_field(batch, batch->cues), hidden_field(batch), {0}};
  const field wanted[] = {
      phases_field(batch, batch->states),
      {found, batch->count * sizeof *found},
      {samples ? trajectories : NULL, batch->count * (samples + 1) * sizeof *trajectories},
      {0}};
  const km_status status =
      call(batch, KM_ROLE_MODEL, batch->task->functions[KM_ROLE_MODEL], given, wanted, err);
  for (size_t k = 0; k < batch->count; k++)
    ends[k] = (km_trial_end){.phases = batch->states + k * batch->network->patterns.n,
                             .evaluations = ends[k].evaluations + (int64_t)found[k].evaluations,
                             .energy = found[k].energy,
                             .halfway = found[k].halfway,
                             .final = found[k].final,
                             .trajectory = trajectories + k * (samples + 1),
                             .time = found[k].time};
  free(found);
  return status;
}

km_status km_trial_batch_measure(km_trial_batch *batch, km_error *err) {
  const km_measure_set *measures = batch->task->measures;
  double *values = km_allocate(batch->count, sizeof *values, err);
  km_status status = values ? KM_OK : KM_ERR_MEMORY;
  const field given[] = {phases_field(batch, batch->cues),
                         hidden_field(batch),
                         phases_field(batch, batch->states),
                         {0}};
  for (size_t m = 0; m < measures->function_count && status == KM_OK; m++) {
    status = call(batch, KM_ROLE_MEASURE, measures->functions[m], given,
                  (field[]){{values, batch->count * sizeof *values}, {0}}, err);
    for (size_t k = 0; k < batch->count; k++) batch->results[k].measured.added[m] = values[k];
  }
  free(values);
  return status;
}
