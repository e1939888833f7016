/* Blocks on one network stream through one engine, so its lanes stay full across blocks, tasks and
 * values of sigma, and run dry only when the network or the dynamics change. */
#include "runner/worker/worker.h"

#include "base/clock.h"
#include "base/memory.h"
#include "dynamics/stepper.h"
#include "runner/network/trials.h"
#include "runner/worker/block_results.h"
#include "runner/worker/save_network.h"

#include <math.h>
#include <stdlib.h>

static const double save_interval = 5; /* Seconds for which a finished trial may go unstored. */

typedef struct {
  km_job *job;
  km_client client;
  km_block blocks[KM_MOST_BLOCKS];
  size_t block_count, next_block;
  bool out_of_work;

  km_network own;
  size_t own_group;
  km_trials trials;
  km_report_entry about_network;

  km_block_results *open_blocks; /* A trial id's `block` indexes these. */
  size_t open_count, open_capacity;
  size_t starting, next_trial; /* The block whose trials are being started; SIZE_MAX for none. */
  bool pausing;
  size_t running;
  double ticked_at, saved_at;

  km_status source_status; /* `next` cannot fail, so its failure waits here. */
  km_error source_error;
} worker;

static const km_block *peek_block(worker *w) {
  if (w->next_block == w->block_count && !w->out_of_work) {
    w->block_count = km_client_fetch(&w->client, w->blocks);
    w->next_block = 0;
    w->out_of_work = w->block_count == 0;
  }
  return w->out_of_work ? NULL : &w->blocks[w->next_block];
}

static km_status open_block(worker *w, km_block block, km_error *err) {
  size_t slot = 0;
  while (slot < w->open_count && w->open_blocks[slot].task) slot++;
  km_status status =
      km_reserve(&w->open_blocks, &w->open_capacity, slot + 1, sizeof *w->open_blocks, err);
  if (status != KM_OK) return status;
  w->open_count = km_max(w->open_count, slot + 1);
  km_block_results *results = &w->open_blocks[slot];
  status = km_block_results_open(w->job, block, results, err);
  if (status != KM_OK) {
    km_block_results_close(results);
    return status;
  }
  if (results->pending == 0)
    return km_block_results_report(&w->client, results, w->about_network, err);
  w->starting = slot;
  w->next_trial = 0;
  w->pausing = block.alone;
  return KM_OK;
}

static void skip_finished_trials(worker *w) {
  const km_block_results *results = &w->open_blocks[w->starting];
  while (w->next_trial < results->block.count && !isnan(results->trials[w->next_trial].rho))
    w->next_trial++;
  if (w->next_trial == results->block.count) w->starting = SIZE_MAX;
}

static bool next(void *context, km_trial_id *trial) {
  worker *w = context;
  while (w->starting == SIZE_MAX) {
    const km_block *block = w->pausing ? NULL : peek_block(w);
    if (!block || !km_trials_can_run(&w->trials, km_row_task(&w->job->work, block->row)))
      return false;
    w->next_block++;
    w->source_status = open_block(w, *block, &w->source_error);
    if (w->source_status != KM_OK) return false;
    if (w->starting != SIZE_MAX) skip_finished_trials(w);
  }
  const km_block_results *results = &w->open_blocks[w->starting];
  const km_cue cue = km_task_cue(results->task, results->block.first + w->next_trial);
  *trial = (km_trial_id){w->starting, w->next_trial++, km_cue_lane_key(&cue)};
  skip_finished_trials(w);
  return true;
}

static void start(void *context, km_trial_id trial, double *phases) {
  worker *w = context;
  km_block_results *results = &w->open_blocks[trial.block];
  km_trials_start(&w->trials, results->task, results->block.first + trial.index, phases);
  results->running++;
  w->running++;
}

/* Shares the time since the last call among the trials that are under way. */
static void charge_time(worker *w) {
  const double now = km_now(), each = (now - w->ticked_at) / (double)km_max(w->running, 1);
  for (size_t k = 0; k < w->open_count; k++)
    w->open_blocks[k].seconds += each * (double)w->open_blocks[k].running;
  w->ticked_at = now;
}

static double observe(void *context, km_trial_id trial, const double *phases) {
  worker *w = context;
  const km_block_results *results = &w->open_blocks[trial.block];
  return km_trials_overlap(&w->trials, results->task, results->block.first + trial.index, phases);
}

static km_status finish(void *context, km_trial_id trial, const km_trial_end *end, km_error *err) {
  worker *w = context;
  km_block_results *results = &w->open_blocks[trial.block];
  const unsigned save = w->job->study->save;
  const void *arrays[KM_ARRAY_KINDS] = {[KM_ARRAY_TRIAL_OVERLAPS] = results->overlaps};
  if (results->overlaps) km_trials_overlaps(&w->trials, end->phases, results->overlaps);
  if (save & KM_SAVE_TRAJECTORIES) arrays[KM_ARRAY_TRAJECTORIES] = end->trajectory;
  if (save & KM_SAVE_STATES) {
    km_trials_start(&w->trials, results->task, results->block.first + trial.index,
                    w->trials.initial);
    arrays[KM_ARRAY_INITIAL] = w->trials.initial;
    arrays[KM_ARRAY_FINAL] = end->phases;
  }
  const km_status status =
      km_block_results_add(w->job, results, trial.index, km_trial_result_of(end), arrays, err);
  charge_time(w);
  results->running--;
  w->running--;
  if (status != KM_OK || results->pending > 0) return status;
  return km_block_results_report(&w->client, results, w->about_network, err);
}

static km_status tick(void *context, km_error *err) {
  worker *w = context;
  if (km_client_poll(&w->client)) return km_fail(err, KM_STOPPED, "stopped");
  if (w->client.polled_at < w->saved_at + save_interval) return KM_OK;
  w->saved_at = w->client.polled_at;
  km_status status = KM_OK;
  for (size_t k = 0; k < w->open_count && status == KM_OK; k++)
    status = km_block_results_save(w->job, &w->open_blocks[k], err);
  return status;
}

static bool should_stop(void *context) { return km_client_poll(&((worker *)context)->client); }

/* Every rank that builds a network saves it, with the same bytes. So whichever of them stores a
 * trial first, the arrays are whole by then. */
static km_status save_network(void *context, const km_phases *patterns, const km_coupling *coupling,
                              km_error *err) {
  worker *w = context;
  const size_t network = km_row_task(&w->job->work, w->blocks[w->next_block].row)->network;
  return km_save_network(w->job, network, patterns, coupling, err);
}

static km_status build_own(worker *w, const km_block *block, km_error *err) {
  if (w->own_group == block->group) return KM_OK;
  const km_task_groups *work = &w->job->work;
  km_network_request request = km_network_request_of(work, &work->groups[block->group]);
  request.mutex = &w->job->mutex;
  request.should_stop = should_stop;
  request.inspect = block->stored ? NULL : save_network;
  request.context = w;
  km_network_destroy(&w->own);
  /* What is finished must not wait for a long build. */
  if (work->groups[block->group].build_cost > 0.02) km_client_flush(&w->client);
  w->own_group = block->group;
  return km_network_create(&request, &w->own, err);
}

static km_status set_up(worker *w, const km_block *block, const km_network *shared, km_error *err) {
  const km_task *task = km_row_task(&w->job->work, block->row);
  if (km_trials_can_run(&w->trials, task)) return KM_OK;
  km_trials_close(&w->trials);
  const km_status status = shared ? KM_OK : build_own(w, block, err);
  if (status != KM_OK) return status;
  const km_network *network = shared ? shared : &w->own;
  const km_learn_report *report = &network->report;
  const km_coupling_shape *shape = &network->packed[km_working_precision(&task->dynamics)].shape;
  w->about_network =
      (km_report_entry){.network = {report->rank, report->sweeps, report->converged,
                                    report->residual, w->job->work.groups[block->group].builder,
                                    km_kernel_resolve(task->kernel, shape)},
                        .unlearnable_rows = report->unlearnable_rows,
                        .safer_steps = km_safer_steps_per_cycle(&task->dynamics, shape)};
  return km_trials_open(network, task, &w->trials, err);
}

static km_status run_blocks(worker *w, const km_network *shared, km_error *err) {
  km_trial_source source = {next, start, finish, tick, w, observe, 0};
  for (const km_block *block; (block = peek_block(w));) {
    km_status status = tick(w, err);
    if (status == KM_OK) status = set_up(w, block, shared, err);
    if (status != KM_OK) return status;
    if (w->job->study->save & KM_SAVE_TRAJECTORIES)
      source.samples = (size_t)w->trials.task->samples;
    w->pausing = false;
    w->ticked_at = km_now();
    status = km_engine_run(w->trials.engine, &source, err);
    if (status == KM_ERR_NUMERIC) km_error_prefix(err, "%s", km_name_network(w->trials.task).text);
    if (status != KM_OK) return status;
    if (w->source_status != KM_OK)
      return km_fail(err, w->source_status, "%s", w->source_error.message);
  }
  return KM_OK;
}

/* After a stop or a failure, what has finished is still worth keeping. */
static km_status report_unfinished(worker *w, km_status status, km_error *err) {
  charge_time(w);
  for (size_t k = 0; k < w->open_count; k++) {
    if (!w->open_blocks[k].task) continue;
    km_error cause;
    const km_status saved =
        km_block_results_report(&w->client, &w->open_blocks[k], w->about_network, &cause);
    if (saved != KM_OK && status == KM_STOPPED) status = km_fail(err, saved, "%s", cause.message);
  }
  return status;
}

void km_work(km_job *job, km_dispatcher *dispatcher, const km_network *shared) {
  worker w = {.job = job,
              .client = {.job = job, .dispatcher = dispatcher},
              .own_group = SIZE_MAX,
              .starting = SIZE_MAX};
  km_error err;
  const km_status status = report_unfinished(&w, run_blocks(&w, shared, &err), &err);
  km_client_close(&w.client, status, &err);
  km_trials_close(&w.trials);
  km_network_destroy(&w.own);
  free(w.open_blocks);
}
