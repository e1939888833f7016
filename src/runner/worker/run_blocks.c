/* Blocks stream through one engine, so its lanes stay full across blocks, tasks and values of
 * sigma, and empty only when the dynamics change.
 *
 * The parts of a split runner all take these same steps, and the first of them writes and reports.
 * So that none leaves the others waiting, a failure is kept until they next agree. */
#include "runner/worker/run_blocks.h"

#include "base/clock.h"
#include "base/memory.h"
#include "ranks/agree.h"
#include "runner/network/trials.h"
#include "runner/worker/block_results.h"

#include <math.h>
#include <stdlib.h>

static const double report_interval = 5; /* Seconds that a finished trial may wait for its block. */

typedef struct {
  km_job *job;
  km_block_source *blocks;
  const km_network *network;
  bool is_first;
  km_trials trials;
  km_report_entry about;

  km_block_results *open_blocks; /* A trial id's `block` indexes these. */
  size_t open_count, open_capacity;
  size_t starting, next_trial; /* The block whose trials are being started; SIZE_MAX for none. */
  size_t running;
  double charged_at, reported_at;

  km_status status;
  km_error error;
} runner;

/* Keeps the first failure. */
static void note(runner *r, km_status status, const km_error *err) {
  if (status == KM_OK || (r->status != KM_OK && r->status != KM_STOPPED)) return;
  r->status = status;
  r->error = *err;
}

/* Collective over the runner. */
static bool agree_to_go_on(runner *r) {
  const km_split *split = &r->network->split;
  if (!split->team) return r->status == KM_OK;
  km_error first = {""};
  if (r->status != KM_OK) first = r->error;
  note(r, km_first_failure(split->own, r->status, &first), &first);
  return r->status == KM_OK;
}

static void report(runner *r, km_block_results *results) {
  km_error err;
  r->about.safer_steps = km_engine_safer_steps(r->trials.engine);
  if (r->is_first)
    note(r, km_block_results_report(r->blocks->client, results, r->about, &err), &err);
}

static void close_if_finished(runner *r, km_block_results *results) {
  if (results->pending > 0) return;
  report(r, results);
  km_block_results_close(results);
}

static km_status open_slot(runner *r, km_block block, size_t slot, km_error *err) {
  km_status status =
      km_reserve(&r->open_blocks, &r->open_capacity, slot + 1, sizeof *r->open_blocks, err);
  if (status != KM_OK) return status;
  r->open_count = km_max(r->open_count, slot + 1);
  km_block_results *results = &r->open_blocks[slot];
  status = km_block_results_open(r->job, block, results, err);
  if (status == KM_OK && block.resumed && r->is_first)
    status = km_block_results_read_back(r->job, results, err);
  if (status != KM_OK) km_block_results_close(results);
  return status;
}

static void skip_finished_trials(runner *r) {
  const km_block_results *results = &r->open_blocks[r->starting];
  while (r->next_trial < results->block.count && !isnan(results->trials[r->next_trial].rho))
    r->next_trial++;
  if (r->next_trial == results->block.count) r->starting = SIZE_MAX;
}

static bool open_block(runner *r, km_block block) {
  size_t slot = 0;
  while (slot < r->open_count && r->open_blocks[slot].task) slot++;
  km_error err;
  note(r, open_slot(r, block, slot, &err), &err);
  if (!agree_to_go_on(r)) return false;
  km_block_results *results = &r->open_blocks[slot];
  if (block.resumed && r->network->split.team)
    MPI_Bcast(results->trials, (int)(block.count * sizeof *results->trials), MPI_BYTE, 0,
              r->network->split.own);
  for (size_t k = 0; k < block.count; k++) results->pending -= !isnan(results->trials[k].rho);
  r->starting = slot;
  r->next_trial = 0;
  skip_finished_trials(r);
  close_if_finished(r, results);
  return true;
}

static bool next(void *context, km_trial_id *trial) {
  runner *r = context;
  while (r->starting == SIZE_MAX) {
    const km_block *block = km_block_source_peek(r->blocks);
    if (!block || !km_trials_can_run(&r->trials, km_row_task(&r->job->work, block->row)) ||
        !open_block(r, km_block_source_take(r->blocks)))
      return false;
  }
  const km_block_results *results = &r->open_blocks[r->starting];
  const km_cue cue = km_task_cue(results->task, results->block.first + r->next_trial);
  *trial = (km_trial_id){.block = r->starting,
                         .index = r->next_trial++,
                         .lane_key = km_cue_lane_key(&cue),
                         .target = cue.target,
                         .trial = cue.trial};
  skip_finished_trials(r);
  return true;
}

static void start(void *context, km_trial_id trial, double *phases) {
  runner *r = context;
  km_block_results *results = &r->open_blocks[trial.block];
  km_trials_start(&r->trials, results->task, results->block.first + trial.index, trial.bracket,
                  phases);
  if (trial.bracket.halvings > 0) return;
  results->running++;
  r->running++;
}

static double observe(void *context, km_trial_id trial, const double *phases) {
  runner *r = context;
  const km_block_results *results = &r->open_blocks[trial.block];
  return km_trials_overlap(&r->trials, results->task, results->block.first + trial.index, phases);
}

static bool repeat(void *context, km_trial_id *trial, double rho) {
  const runner *r = context;
  return km_trials_repeat(&r->trials, r->open_blocks[trial->block].task, rho, &trial->bracket);
}

/* Shares all parts' time since the last call among the trials that are under way. */
static void charge_time(runner *r) {
  const double now = km_now(), ranks = fmax(r->network->split.parts, 1);
  const double each = ranks * (now - r->charged_at) / (double)km_max(r->running, 1);
  for (size_t k = 0; k < r->open_count; k++)
    r->open_blocks[k].seconds += each * (double)r->open_blocks[k].running;
  r->charged_at = now;
}

static km_status write_arrays(runner *r, km_block_results *results, km_trial_id trial,
                              const km_trial_end *end, km_error *err) {
  const unsigned save = r->job->study->save;
  const void *arrays[KM_ARRAY_KINDS] = {[KM_ARRAY_TRIAL_OVERLAPS] = results->overlaps};
  if (save & KM_SAVE_TRAJECTORIES) arrays[KM_ARRAY_TRAJECTORIES] = end->trajectory;
  if (save & KM_SAVE_STATES) {
    km_trials_keep_states(&r->trials, results->task, results->block.first + trial.index,
                          trial.bracket, end->phases);
    arrays[KM_ARRAY_INITIAL] = r->trials.initial;
    arrays[KM_ARRAY_FINAL] = r->trials.final;
  }
  return km_block_results_write_arrays(r->job, results, trial.index, arrays, err);
}

static km_status finish(void *context, km_trial_id trial, const km_trial_end *end, km_error *err) {
  runner *r = context;
  km_block_results *results = &r->open_blocks[trial.block];
  if (results->overlaps) km_trials_overlaps(&r->trials, end->phases, results->overlaps);
  const km_status written = r->is_first ? write_arrays(r, results, trial, end, err) : KM_OK;
  note(r, written, err);
  charge_time(r);
  results->running--;
  r->running--;
  if (written == KM_OK)
    km_block_results_add(results, trial.index,
                         km_trial_result_of(results->task, trial.bracket, end));
  close_if_finished(r, results);
  return KM_OK;
}

static km_status tick(void *context, km_error *err) {
  runner *r = context;
  km_client *client = r->blocks->client;
  if (km_client_poll(client) && r->status == KM_OK)
    r->status = km_fail(&r->error, KM_STOPPED, "stopped");
  if (client->polled_at > r->reported_at + report_interval) {
    r->reported_at = client->polled_at;
    for (size_t k = 0; k < r->open_count; k++)
      if (r->open_blocks[k].fresh > 0) report(r, &r->open_blocks[k]);
  }
  if (!agree_to_go_on(r)) *err = r->error;
  return r->status;
}

static void open_engine(runner *r, const km_task *task) {
  km_error err;
  km_trials_close(&r->trials);
  note(r, km_trials_open(r->network, task, r->job->study->save, &r->trials, &err), &err);
  r->about.network.kernel = r->trials.kernel;
  r->about.is_binary = r->trials.engine && km_trials_are_binary(&r->trials);
}

static void run_engine(runner *r) {
  km_error err;
  r->charged_at = km_now();
  const km_status status = km_engine_run(
      r->trials.engine, &(km_trial_source){next, start, finish, tick, r, observe, .repeat = repeat},
      &err);
  if (status == KM_ERR_NUMERIC) km_error_prefix(&err, "%s", km_name_network(r->trials.task).text);
  note(r, status, &err);
}

km_status km_run_blocks(km_block_source *blocks, size_t group, const km_network *network,
                        km_report_entry about, km_error *err) {
  runner r = {.job = blocks->client->job,
              .blocks = blocks,
              .network = network,
              .is_first = network->split.part == 0,
              .about = about,
              .starting = SIZE_MAX,
              .reported_at = km_now()};
  while (tick(&r, err) == KM_OK) {
    const km_block *block = km_block_source_peek(blocks);
    if (!block || block->group != group) break;
    open_engine(&r, km_row_task(&r.job->work, block->row));
    if (agree_to_go_on(&r)) run_engine(&r);
  }
  charge_time(&r);
  for (size_t k = 0; k < r.open_count; k++) {
    if (r.open_blocks[k].task) report(&r, &r.open_blocks[k]);
    km_block_results_close(&r.open_blocks[k]);
  }
  km_trials_close(&r.trials);
  free(r.open_blocks);
  if (r.status != KM_OK) *err = r.error;
  return r.status;
}
