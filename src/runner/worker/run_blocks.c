/* Blocks stream through one engine, so its lanes stay full across blocks, tasks and values of
 * sigma, and empty only when the dynamics change.
 *
 * The parts of a split executor all take these same steps, and the first of them writes and
 * reports. So that none leaves the others waiting, a failure is kept until they next agree. */
#include "runner/worker/run_blocks.h"

#include "base/allocation.h"
#include "base/clock.h"
#include "measure/eigenvalues.h"
#include "runner/network/measures.h"
#include "runner/worker/block_results.h"
#include "study/identity.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double report_interval = 5; /* Seconds that a finished trial may wait for its block. */

const km_block *km_block_source_peek(km_block_source *source) {
  if (source->next == source->count && !source->is_exhausted) {
    if (source->part == 0)
      source->count = km_client_fetch(source->client, source->request, source->blocks);
    if (source->parts != MPI_COMM_NULL) {
      MPI_Bcast(&source->count, sizeof source->count, MPI_BYTE, 0, source->parts);
      MPI_Bcast(source->blocks, (int)(source->count * sizeof(km_block)), MPI_BYTE, 0,
                source->parts);
    }
    source->next = 0;
    source->is_exhausted = source->count == 0;
  }
  return source->is_exhausted ? NULL : &source->blocks[source->next];
}

typedef struct {
  km_job *job;
  km_block_source *blocks;
  const km_network *network;
  km_trials trials;
  km_measurer measures;
  km_block_results *slots; /* The blocks under way, by a trial's `slot`. A closed one is free. */
  size_t slot_count, slot_capacity;
  size_t starting; /* The slot whose trials are being started; SIZE_MAX for none. */
  km_report_entry about;
  double reported_at, charged_at;
  km_status status;
  km_error error;
} stream;

/* Keeps the first failure, which replaces a stop. Returns whether there has been neither. */
static bool note(stream *s, km_status status, const km_error *err) {
  if (status != KM_OK && (s->status == KM_OK || s->status == KM_STOPPED)) {
    s->status = status;
    s->error = *err;
  }
  return s->status == KM_OK;
}

/* Collective over the executor. Returns whether none of its parts has stopped or failed. */
static bool agree_to_go_on(stream *s) {
  km_error first;
  if (s->status != KM_OK) first = s->error;
  return note(s, km_split_agree(&s->network->split, s->status, &first), &first);
}

static bool is_first(const stream *s) { return s->network->split.part == 0; }

static void report(stream *s, km_block_results *results) {
  km_error err;
  if (s->trials.engine) s->about.safer_steps = km_engine_safer_steps(s->trials.engine);
  if (is_first(s))
    note(s, km_block_results_report(s->blocks->client, results, s->about, &err), &err);
}

static void close_if_finished(stream *s, km_block_results *results) {
  if (results->pending > 0) return;
  report(s, results);
  km_block_results_close(results);
}

/* Shares the core time since the last call equally among the trials that are running. */
static void charge_time(stream *s) {
  size_t running = 0;
  for (size_t k = 0; k < s->slot_count; k++) running += s->slots[k].running;
  const double now = km_now(), ranks = fmax(s->network->split.parts, 1);
  const double each = ranks * (now - s->charged_at) / (double)km_max(running, 1);
  for (size_t k = 0; k < s->slot_count; k++)
    s->slots[k].seconds += each * (double)s->slots[k].running;
  s->charged_at = now;
}

/* Collective over the executor. Opens the block in a free slot, and sets `*slot` to that one. */
static km_status fill_slot(stream *s, km_block block, size_t *slot, km_error *err) {
  for (*slot = 0; *slot < s->slot_count && s->slots[*slot].task;) ++*slot;
  const km_status status =
      km_reserve(&s->slots, &s->slot_capacity, *slot + 1, sizeof *s->slots, err);
  if (status != KM_OK) return km_split_agree(&s->network->split, status, err);
  s->slot_count = km_max(s->slot_count, *slot + 1);
  return km_block_results_open(s->job, s->network, block, &s->slots[*slot], err);
}

/* Collective over the executor. Takes the block that was peeked at. Returns false on a failure. */
static bool open_next_block(stream *s) {
  km_block_source *source = s->blocks;
  const km_block block = source->blocks[source->next++];
  if (block.ask_ahead && is_first(s)) km_client_ask_ahead(source->client, source->request);
  km_error err;
  size_t slot;
  note(s, fill_slot(s, block, &slot, &err), &err);
  if (!agree_to_go_on(s)) return false;
  if (s->slots[slot].pending > 0) s->starting = slot;
  close_if_finished(s, &s->slots[slot]);
  return true;
}

static bool next(void *context, km_trial_id *trial) {
  stream *s = context;
  while (s->starting == SIZE_MAX) {
    const km_block *block = km_block_source_peek(s->blocks);
    if (!block || !km_tasks_share_engine(s->trials.task, km_row_task(&s->job->work, block->row)) ||
        !open_next_block(s))
      return false;
  }
  km_block_results *results = &s->slots[s->starting];
  const size_t index = km_block_results_take(results);
  const km_cue cue = km_task_cue(results->task, results->block.first + index);
  *trial = (km_trial_id){s->starting, index, km_cue_lane_key(&cue), cue.target, .trial = cue.trial};
  if (results->next == results->block.count) s->starting = SIZE_MAX;
  return true;
}

static void start(void *context, km_trial_id trial, double *phases) {
  stream *s = context;
  km_block_results *results = &s->slots[trial.slot];
  if (results->batch)
    memmove(phases, km_trial_batch_start(results->batch, &s->trials, trial.index, trial.bracket),
            s->network->patterns.n * sizeof *phases);
  else
    km_trials_start(&s->trials, results->task, results->block.first + trial.index, trial.bracket,
                    phases);
  results->running += trial.bracket.halvings == 0 && !trial.has_restarted;
}

static const double *target(void *context, km_trial_id trial) {
  return km_trials_pattern(&((stream *)context)->trials, trial.target);
}

/* Only the last run of a search is measured. The earlier ones need only succeed or fail. */
static km_thresholds thresholds(void *context, km_trial_id trial) {
  const km_task *task = ((stream *)context)->slots[trial.slot].task;
  if (trial.bracket.halvings + 1 < km_search_runs(&task->search))
    return (km_thresholds){.timed = NAN, .decisive = task->threshold};
  return (km_thresholds){task->measures->needs & KM_NEEDS_PASSAGE ? task->threshold : NAN,
                         .decisive = NAN};
}

static km_status write_arrays(stream *s, km_block_results *results, km_trial_id trial,
                              const km_trial_end *end, km_error *err) {
  const unsigned save = s->job->study->save;
  const void *arrays[KM_ARRAY_KINDS] = {[KM_ARRAY_TRIAL_OVERLAPS] = results->overlaps};
  if (save & KM_SAVE_TRAJECTORIES) arrays[KM_ARRAY_TRAJECTORIES] = end->trajectory;
  if (save & KM_SAVE_SPECTRA) arrays[KM_ARRAY_SPECTRA] = s->trials.eigenvalues;
  if (save & KM_SAVE_STATES) {
    if (!results->batch)
      km_trials_start(&s->trials, results->task, results->block.first + trial.index, trial.bracket,
                      s->trials.initial);
    km_trials_keep_final(&s->trials, results->task, end->phases);
    arrays[KM_ARRAY_INITIAL] = results->batch
                                   ? results->batch->cues + trial.index * s->network->patterns.n
                                   : s->trials.initial;
    arrays[KM_ARRAY_FINAL] = s->trials.final;
  }
  return km_block_results_write_arrays(s->job, results, trial.index, arrays, err);
}

static km_status tick(void *context, km_error *err) {
  stream *s = context;
  km_client *client = s->blocks->client;
  if (km_client_poll(client) && s->status == KM_OK)
    s->status = km_fail(&s->error, KM_STOPPED, "stopped");
  if (client->polled_at > s->reported_at + report_interval) {
    s->reported_at = client->polled_at;
    for (size_t k = 0; k < s->slot_count; k++)
      if (s->slots[k].fresh > 0) report(s, &s->slots[k]);
  }
  if (!agree_to_go_on(s)) *err = s->error;
  return s->status;
}

/* Rank 0 logs the warnings of functions when it admits a network, and says each only once. */
static void pass_on_warnings(stream *s, const km_block_results *results) {
  const km_call_outcome *outcome = &results->batch->outcome;
  bool has_warning = false;
  for (km_role role = 0; role < KM_ROLES; role++) has_warning |= *outcome->warnings[role].text != 0;
  if (!has_warning) return;
  km_client_ask_admission(s->blocks->client, &(km_built_network){results->block.group, *outcome});
}

/* A batch's results are kept together, once the user's measures have seen all its trials. */
static void keep_in_batch(stream *s, km_block_results *results, const km_measured_trial *trial) {
  km_trial_batch *batch = results->batch;
  batch->results[trial->id.index] = trial->result;
  if (++batch->result_count < batch->count) return;
  km_error err;
  const km_status status = is_first(s) ? km_trial_batch_measure(batch, &err) : KM_OK;
  note(s, status, &err);
  if (status != KM_OK) return;
  pass_on_warnings(s, results);
  for (size_t k = 0; k < batch->count; k++) km_block_results_keep(results, k, &batch->results[k]);
}

static void record(void *context, const km_measured_trial *trial) {
  stream *s = context;
  km_block_results *results = &s->slots[trial->id.slot];
  charge_time(s);
  results->running--;
  if (trial->is_lost) return;
  if (results->batch)
    keep_in_batch(s, results, trial);
  else
    km_block_results_keep(results, trial->id.index, &trial->result);
  close_if_finished(s, results);
}

/* One spectrum can take a minute, so this first looks for a stop request. */
static bool find_spectrum(stream *s, const double *phases) {
  km_error err;
  if (tick(s, &err) != KM_OK) return false;
  return note(s, km_find_eigenvalues(s->trials.engine, phases, s->trials.eigenvalues, &err), &err);
}

/* Returns true if the trial is a search that needs another run, in its halved bracket. */
static bool finish(void *context, km_trial_id *trial, const km_trial_end *end) {
  stream *s = context;
  km_block_results *results = &s->slots[trial->slot];
  const km_task *task = results->task;
  if (trial->bracket.halvings + 1 != km_search_runs(&task->search)) {
    double rho = end->final; /* Parts on different CPUs may round it differently. */
    km_split_broadcast(&s->network->split, &rho, sizeof rho);
    trial->bracket = km_bracket_halve(trial->bracket, rho >= task->threshold);
    return true;
  }
  if (s->job->study->save & KM_SAVE_SPECTRA && !find_spectrum(s, end->phases)) return false;
  if (results->overlaps) km_trials_overlaps(&s->trials, end->phases, results->overlaps);
  km_error err;
  const size_t n = s->network->patterns.n;
  if (results->batch)
    memmove(results->batch->states + trial->index * n, end->phases, n * sizeof(double));
  const bool writes = is_first(s) && !km_block_results_has(results, trial->index);
  const km_status written = writes ? write_arrays(s, results, *trial, end, &err) : KM_OK;
  note(s, written, &err);
  const km_bracket last = km_bracket_halve(trial->bracket, end->final >= task->threshold);
  const km_trial_result result = {end->final, end->evaluations, end->halfway, end->energy,
                                  .critical = km_search_middle(&task->search, &task->cue, last)};
  const km_measured_trial ended = {*trial, result, .is_lost = written != KM_OK};
  note(s, km_measurer_add(&s->measures, task, ended, end, &err), &err);
  return false;
}

/* Runs the batch that `trials[0]` begins through a user's model, as an engine would run its trials.
 * In a search, they take their steps together. The arrays have room for a batch. */
static km_status run_batch(stream *s, km_trial_id *trials, km_trial_end *ends, double *trajectories,
                           km_error *err) {
  km_trial_batch *batch = s->slots[trials->slot].batch;
  const size_t count = batch->count, n = s->network->patterns.n;
  const size_t samples =
      s->job->study->save & KM_SAVE_TRAJECTORIES ? (size_t)batch->task->samples : 0;
  for (size_t k = 1; k < count; k++) next(s, &trials[k]);
  memset(ends, 0, count * sizeof *ends);
  for (int64_t runs = km_search_runs(&batch->task->search); runs > 0; runs--) {
    for (size_t k = 0; k < count; k++) start(s, trials[k], batch->cues + k * n);
    const km_status status = km_trial_batch_run_model(
        batch, thresholds(s, *trials).timed, runs == 1 ? samples : 0, trajectories, ends, err);
    if (status != KM_OK) return status;
    for (size_t k = 0; k < count; k++) finish(s, &trials[k], &ends[k]);
  }
  return tick(s, err);
}

static km_status run_model(stream *s, km_error *err) {
  const size_t size = km_task_batch_size(s->trials.task);
  km_trial_id *trials = km_allocate(size, sizeof *trials, err);
  km_trial_end *ends = km_allocate(size, sizeof *ends, err);
  double *trajectories =
      km_allocate(size * ((size_t)s->trials.task->samples + 1), sizeof(double), err);
  km_status status = trials && ends && trajectories ? KM_OK : KM_ERR_MEMORY;
  while (status == KM_OK && next(s, trials)) status = run_batch(s, trials, ends, trajectories, err);
  free(trials);
  free(ends);
  free(trajectories);
  return status;
}

static void close_engine(stream *s) {
  km_measurer_close(&s->measures);
  km_trials_close(&s->trials);
}

/* Makes an engine for the task, and runs blocks until one needs another engine. */
static void run_engine(stream *s, const km_task *task) {
  km_error err;
  close_engine(s);
  if (note(s, km_trials_open(s->network, task, s->job->study->save, &s->trials, &err), &err))
    note(s, km_measurer_open(&s->measures, &err), &err);
  s->about.network.kernel = s->trials.kernel;
  s->about.is_binary = s->trials.engine && km_trials_are_binary(&s->trials);
  if (!agree_to_go_on(s)) return;
  charge_time(s); /* This drops the time spent on making the engine. */
  if (task->functions[KM_ROLE_MODEL]) {
    note(s, run_model(s, &err), &err);
    return;
  }
  const km_trial_source source = {next, start, target, finish, tick, s, .thresholds = thresholds};
  km_status status = km_engine_run(s->trials.engine, &source, &err);
  if (status == KM_OK) status = km_measurer_drain(&s->measures, &err);
  if (status == KM_ERR_NUMERIC) km_error_prefix(&err, "%s", km_name_network(s->trials.task).text);
  note(s, status, &err);
}

km_status km_run_blocks(km_block_source *blocks, size_t group, const km_network *network,
                        km_report_entry about, km_error *err) {
  stream s = {.job = blocks->client->job,
              .blocks = blocks,
              .network = network,
              .measures = {&s.trials, record, tick, .context = &s},
              .about = about,
              .starting = SIZE_MAX,
              .reported_at = km_now()};
  while (tick(&s, err) == KM_OK) {
    const km_block *block = km_block_source_peek(blocks);
    if (!block || block->group != group) break;
    run_engine(&s, km_row_task(&s.job->work, block->row));
  }
  charge_time(&s);
  for (size_t k = 0; k < s.slot_count; k++) {
    if (s.slots[k].task) report(&s, &s.slots[k]);
    km_block_results_close(&s.slots[k]);
  }
  free(s.slots);
  close_engine(&s);
  if (s.status != KM_OK) *err = s.error;
  return s.status;
}
