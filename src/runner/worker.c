/* Blocks on one network stream through one engine, so its lanes stay full across blocks, tasks and
 * values of sigma, and run dry only when the network or the dynamics change. */
#include "runner/worker.h"

#include "base/clock.h"
#include "base/memory.h"
#include "dynamics/stepper.h"
#include "runner/archive.h"
#include "runner/rig.h"
#include "runner/sheet.h"

#include <math.h>
#include <stdlib.h>

static const double save_interval = 5; /* Seconds for which a finished trial may go unstored. */

typedef struct {
  km_job *job;
  km_link link;
  km_block blocks[KM_MOST_BLOCKS];
  size_t block_count, next_block;
  bool out_of_work;

  km_network own;
  size_t own_group;
  km_rig rig;
  km_report_entry about_network;

  km_sheet *sheets; /* A ticket's `job` is one of these. */
  size_t sheet_count, sheet_capacity;
  size_t feeding, next_trial; /* The sheet whose trials are being started; SIZE_MAX for none. */
  bool pausing;
  size_t running;
  double ticked_at, saved_at;

  km_status feed_status; /* `next` cannot fail, so its failure waits here. */
  km_error feed_error;
} worker;

static const km_block *peek_block(worker *w) {
  if (w->next_block == w->block_count && !w->out_of_work) {
    w->block_count = km_link_fetch(&w->link, w->blocks);
    w->next_block = 0;
    w->out_of_work = w->block_count == 0;
  }
  return w->out_of_work ? NULL : &w->blocks[w->next_block];
}

static km_status open_sheet(worker *w, km_block block, km_error *err) {
  size_t slot = 0;
  while (slot < w->sheet_count && w->sheets[slot].task) slot++;
  km_status status = km_reserve(&w->sheets, &w->sheet_capacity, slot + 1, sizeof *w->sheets, err);
  if (status != KM_OK) return status;
  w->sheet_count = km_max(w->sheet_count, slot + 1);
  km_sheet *sheet = &w->sheets[slot];
  status = km_sheet_open(w->job, block, sheet, err);
  if (status != KM_OK) {
    km_sheet_close(sheet);
    return status;
  }
  if (sheet->pending == 0) return km_sheet_hand_in(&w->link, sheet, w->about_network, err);
  w->feeding = slot;
  w->next_trial = 0;
  w->pausing = block.alone;
  return KM_OK;
}

static void skip_finished_trials(worker *w) {
  const km_sheet *sheet = &w->sheets[w->feeding];
  while (w->next_trial < sheet->block.count && !isnan(sheet->rho[w->next_trial])) w->next_trial++;
  if (w->next_trial == sheet->block.count) w->feeding = SIZE_MAX;
}

static bool next(void *context, km_ticket *ticket) {
  worker *w = context;
  while (w->feeding == SIZE_MAX) {
    const km_block *block = w->pausing ? NULL : peek_block(w);
    if (!block || !km_rig_suits(&w->rig, km_agenda_task(&w->job->agenda, block->row))) return false;
    w->next_block++;
    w->feed_status = open_sheet(w, *block, &w->feed_error);
    if (w->feed_status != KM_OK) return false;
    if (w->feeding != SIZE_MAX) skip_finished_trials(w);
  }
  const km_sheet *sheet = &w->sheets[w->feeding];
  const km_cue cue = km_task_cue(sheet->task, sheet->block.first + w->next_trial);
  *ticket = (km_ticket){w->feeding, w->next_trial++, km_cue_seat(&cue)};
  skip_finished_trials(w);
  return true;
}

static void start(void *context, km_ticket ticket, double *phases) {
  worker *w = context;
  km_sheet *sheet = &w->sheets[ticket.job];
  km_rig_start(&w->rig, sheet->task, sheet->block.first + ticket.index, phases);
  sheet->running++;
  w->running++;
}

/* Shares the time since the last call among the trials that are under way. */
static void charge_time(worker *w) {
  const double now = km_now(), each = (now - w->ticked_at) / (double)km_max(w->running, 1);
  for (size_t k = 0; k < w->sheet_count; k++)
    w->sheets[k].seconds += each * (double)w->sheets[k].running;
  w->ticked_at = now;
}

static km_status finish(void *context, km_ticket ticket, const double *phases, int64_t evaluations,
                        km_error *err) {
  worker *w = context;
  km_sheet *sheet = &w->sheets[ticket.job];
  const size_t index = sheet->block.first + ticket.index;
  const double rho = km_rig_overlap(&w->rig, sheet->task, index, phases);
  if (sheet->overlaps) km_rig_overlaps(&w->rig, phases, sheet->overlaps);
  double *initial = w->job->study->save & KM_SAVE_STATES ? w->rig.initial : NULL;
  if (initial) km_rig_start(&w->rig, sheet->task, index, initial);
  const km_status status =
      km_sheet_enter(w->job, sheet, ticket.index, rho, evaluations, initial, phases, err);
  charge_time(w);
  sheet->running--;
  w->running--;
  if (status != KM_OK || sheet->pending > 0) return status;
  return km_sheet_hand_in(&w->link, sheet, w->about_network, err);
}

static km_status tick(void *context, km_error *err) {
  worker *w = context;
  if (km_link_poll(&w->link)) return km_fail(err, KM_STOPPED, "stopped");
  if (w->link.polled_at < w->saved_at + save_interval) return KM_OK;
  w->saved_at = w->link.polled_at;
  km_status status = KM_OK;
  for (size_t k = 0; k < w->sheet_count && status == KM_OK; k++)
    status = km_sheet_save(w->job, &w->sheets[k], err);
  return status;
}

static bool should_stop(void *context) { return km_link_poll(&((worker *)context)->link); }

/* Every rank that builds a network saves it, with the same bytes. So whichever of them stores a
 * trial first, the arrays are whole by then. */
static km_status archive(void *context, const km_phases *patterns, const km_coupling *coupling,
                         km_error *err) {
  worker *w = context;
  const size_t network = km_agenda_task(&w->job->agenda, w->blocks[w->next_block].row)->network;
  return km_archive_network(w->job, network, patterns, coupling, err);
}

static km_status build_own(worker *w, const km_block *block, km_error *err) {
  if (w->own_group == block->group) return KM_OK;
  const km_agenda *agenda = &w->job->agenda;
  km_network_request request = km_network_request_of(agenda, &agenda->groups[block->group]);
  request.mutex = &w->job->mutex;
  request.should_stop = should_stop;
  request.inspect = block->stored ? NULL : archive;
  request.context = w;
  km_network_destroy(&w->own);
  /* What is finished must not wait for a long build. */
  if (agenda->groups[block->group].build_cost > 0.02) km_link_flush(&w->link);
  w->own_group = block->group;
  return km_network_create(&request, &w->own, err);
}

static km_status set_up(worker *w, const km_block *block, const km_network *shared, km_error *err) {
  const km_task *task = km_agenda_task(&w->job->agenda, block->row);
  if (km_rig_suits(&w->rig, task)) return KM_OK;
  km_rig_close(&w->rig);
  const km_status status = shared ? KM_OK : build_own(w, block, err);
  if (status != KM_OK) return status;
  const km_network *network = shared ? shared : &w->own;
  const km_learn_report *report = &network->report;
  const km_outline *outline = &network->packed[km_working_precision(&task->dynamics)].outline;
  w->about_network =
      (km_report_entry){.network = {report->rank, report->sweeps, report->converged,
                                    report->residual, w->job->agenda.groups[block->group].builder,
                                    km_kernel_resolve(task->kernel, outline)},
                        .unlearnable_rows = report->unlearnable_rows,
                        .safer_steps = km_safer_steps_per_cycle(&task->dynamics, outline)};
  return km_rig_open(network, task, &w->rig, err);
}

static km_status run_blocks(worker *w, const km_network *shared, km_error *err) {
  const km_feed feed = {next, start, finish, tick, w};
  for (const km_block *block; (block = peek_block(w));) {
    km_status status = tick(w, err);
    if (status == KM_OK) status = set_up(w, block, shared, err);
    if (status != KM_OK) return status;
    w->pausing = false;
    w->ticked_at = km_now();
    status = km_engine_run(w->rig.engine, &feed, err);
    if (status == KM_ERR_NUMERIC) km_error_prefix(err, "%s", km_name_network(w->rig.task).text);
    if (status != KM_OK) return status;
    if (w->feed_status != KM_OK) return km_fail(err, w->feed_status, "%s", w->feed_error.message);
  }
  return KM_OK;
}

/* After a stop or a failure, what has finished is still worth keeping. */
static km_status salvage(worker *w, km_status status, km_error *err) {
  charge_time(w);
  for (size_t k = 0; k < w->sheet_count; k++) {
    if (!w->sheets[k].task) continue;
    km_error cause;
    const km_status saved = km_sheet_hand_in(&w->link, &w->sheets[k], w->about_network, &cause);
    if (saved != KM_OK && status == KM_STOPPED) status = km_fail(err, saved, "%s", cause.message);
  }
  return status;
}

void km_work(km_job *job, km_dispatcher *dispatcher, const km_network *shared) {
  worker w = {.job = job,
              .link = {.job = job, .dispatcher = dispatcher},
              .own_group = SIZE_MAX,
              .feeding = SIZE_MAX};
  km_error err;
  const km_status status = salvage(&w, run_blocks(&w, shared, &err), &err);
  km_link_close(&w.link, status, &err);
  km_rig_close(&w.rig);
  km_network_destroy(&w.own);
  free(w.sheets);
}
