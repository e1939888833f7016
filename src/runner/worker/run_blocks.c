/* Blocks stream through one engine, so its lanes stay full across blocks, tasks and values of
 * sigma, and empty only when the dynamics change.
 *
 * The parts of a split executor all take these same steps, and the first of them writes and
 * reports. So that none leaves the others waiting, a failure is kept until they next agree. */
#include "runner/worker/run_blocks.h"

#include "base/clock.h"
#include "measure/eigenvalues.h"
#include "runner/network/measures.h"
#include "runner/worker/open_blocks.h"

static const double report_interval = 5; /* Seconds that a finished trial may wait for its block. */

typedef struct {
  km_job *job;
  km_block_source *blocks;
  const km_network *network;
  km_trials trials;
  km_measurer measures;
  km_open_blocks open; /* A trial id's `slot` is one of these. */
  size_t starting;     /* The slot whose trials are being started; SIZE_MAX for none. */
  km_report_entry about;
  double reported_at;
  km_status status;
  km_error error;
} stream;

/* Keeps the first failure. Returns whether there is none. */
static bool note(stream *s, km_status status, const km_error *err) {
  if (status != KM_OK && (s->status == KM_OK || s->status == KM_STOPPED)) {
    s->status = status;
    s->error = *err;
  }
  return s->status == KM_OK;
}

/* Collective over the executor. */
static bool agree_to_go_on(stream *s) {
  km_error first;
  if (s->status != KM_OK) first = s->error;
  return note(s, km_split_agree(&s->network->split, s->status, &first), &first);
}

static bool is_first(const stream *s) { return s->network->split.part == 0; }

static void report(stream *s, km_block_results *results) {
  km_error err;
  s->about.safer_steps = km_engine_safer_steps(s->trials.engine);
  if (is_first(s))
    note(s, km_block_results_report(s->blocks->client, results, s->about, &err), &err);
}

static void close_if_finished(stream *s, km_block_results *results) {
  if (results->pending > 0) return;
  report(s, results);
  km_block_results_close(results);
}

static bool open_block(stream *s, km_block block) {
  km_error err;
  size_t slot;
  note(s, km_open_blocks_add(&s->open, block, &slot, &err), &err);
  if (!agree_to_go_on(s)) return false;
  if (s->open.slots[slot].pending > 0) s->starting = slot;
  close_if_finished(s, &s->open.slots[slot]);
  return true;
}

static bool next(void *context, km_trial_id *trial) {
  stream *s = context;
  while (s->starting == SIZE_MAX) {
    const km_block *block = km_block_source_peek(s->blocks);
    if (!block || !km_trials_can_run(&s->trials, km_row_task(&s->job->work, block->row)) ||
        !open_block(s, km_block_source_take(s->blocks)))
      return false;
  }
  km_block_results *results = &s->open.slots[s->starting];
  const size_t index = km_block_results_take(results);
  const km_cue cue = km_task_cue(results->task, results->block.first + index);
  *trial = (km_trial_id){s->starting, index, km_cue_lane_key(&cue), cue.target, .trial = cue.trial};
  if (results->next == results->block.count) s->starting = SIZE_MAX;
  return true;
}

static void start(void *context, km_trial_id trial, double *phases) {
  stream *s = context;
  km_block_results *results = &s->open.slots[trial.slot];
  km_trials_start(&s->trials, results->task, results->block.first + trial.index, trial.bracket,
                  phases);
  results->running += trial.bracket.halvings == 0;
}

static const double *target(void *context, km_trial_id trial) {
  return km_trials_pattern(&((stream *)context)->trials, trial.target);
}

static km_thresholds thresholds(void *context, km_trial_id trial) {
  return km_task_thresholds(((stream *)context)->open.slots[trial.slot].task, trial.bracket);
}

static km_status write_arrays(stream *s, km_block_results *results, km_trial_id trial,
                              const km_trial_end *end, km_error *err) {
  const unsigned save = s->job->study->save;
  const void *arrays[KM_ARRAY_KINDS] = {[KM_ARRAY_TRIAL_OVERLAPS] = results->overlaps};
  if (save & KM_SAVE_TRAJECTORIES) arrays[KM_ARRAY_TRAJECTORIES] = end->trajectory;
  if (save & KM_SAVE_SPECTRA) arrays[KM_ARRAY_SPECTRA] = s->trials.eigenvalues;
  if (save & KM_SAVE_STATES) {
    km_trials_keep_states(&s->trials, results->task, results->block.first + trial.index,
                          trial.bracket, end->phases);
    arrays[KM_ARRAY_INITIAL] = s->trials.initial;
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
    for (size_t k = 0; k < s->open.count; k++)
      if (s->open.slots[k].fresh > 0) report(s, &s->open.slots[k]);
  }
  if (!agree_to_go_on(s)) *err = s->error;
  return s->status;
}

static void record(void *context, const km_measured_trial *trial) {
  stream *s = context;
  km_block_results *results = &s->open.slots[trial->id.slot];
  km_open_blocks_charge(&s->open);
  results->running--;
  if (!trial->is_lost) km_block_results_add(results, trial->id.index, trial->result);
  close_if_finished(s, results);
}

/* One spectrum can take a minute, so a stop is heard before each. */
static bool find_spectrum(stream *s, const double *phases) {
  km_error err;
  if (tick(s, &err) != KM_OK) return false;
  return note(s, km_find_eigenvalues(s->trials.engine, phases, s->trials.eigenvalues, &err), &err);
}

static bool finish(void *context, km_trial_id *trial, const km_trial_end *end) {
  stream *s = context;
  km_block_results *results = &s->open.slots[trial->slot];
  const km_task *task = results->task;
  if (km_trials_repeat(&s->trials, task, end->final, &trial->bracket)) return true;
  if (s->job->study->save & KM_SAVE_SPECTRA && !find_spectrum(s, end->phases)) return false;
  if (results->overlaps) km_trials_overlaps(&s->trials, end->phases, results->overlaps);
  km_error err;
  const km_status written = is_first(s) ? write_arrays(s, results, *trial, end, &err) : KM_OK;
  note(s, written, &err);
  const km_measured_trial ended = {*trial, km_trial_result_of(task, trial->bracket, end),
                                   written != KM_OK};
  note(s, km_measurer_add(&s->measures, task, ended, end, &err), &err);
  return false;
}

static void close_engine(stream *s) {
  km_measurer_close(&s->measures);
  km_trials_close(&s->trials);
}

static void open_engine(stream *s, const km_task *task) {
  km_error err;
  close_engine(s);
  if (note(s, km_trials_open(s->network, task, s->job->study->save, &s->trials, &err), &err))
    note(s, km_measurer_open(&s->measures, &err), &err);
  s->about.network.kernel = s->trials.kernel;
  s->about.is_binary = s->trials.engine && km_trials_are_binary(&s->trials);
}

static void run_engine(stream *s) {
  km_error err;
  km_open_blocks_charge(&s->open); /* No trial pays for making the engine. */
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
              .open = {blocks->client->job, &network->split},
              .about = about,
              .starting = SIZE_MAX,
              .reported_at = km_now()};
  while (tick(&s, err) == KM_OK) {
    const km_block *block = km_block_source_peek(blocks);
    if (!block || block->group != group) break;
    open_engine(&s, km_row_task(&s.job->work, block->row));
    if (agree_to_go_on(&s)) run_engine(&s);
  }
  km_open_blocks_charge(&s.open);
  for (size_t k = 0; k < s.open.count; k++)
    if (s.open.slots[k].task) report(&s, &s.open.slots[k]);
  km_open_blocks_close(&s.open);
  close_engine(&s);
  if (s.status != KM_OK) *err = s.error;
  return s.status;
}
