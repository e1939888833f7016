#include "runner/ledger.h"

#include "base/clock.h"
#include "base/memory.h"
#include "runner/remarks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double publish_interval = 0.2, seconds_interval = 10;

/* A task of which some trials have been reported. */
typedef struct {
  size_t reported;
  double evaluations, seconds, seconds_stored_at;
  union {
    int64_t sum;
    double mean;
  } * overlaps;
  double rho[];
} account;

struct km_ledger {
  km_job *job;
  account **accounts;
  bool *remarked_on; /* For each network. */
  km_remarks remarks;
  km_run_progress progress;
  double cost, prior_cost, fresh_cost, began, published_at;
};

km_status km_ledger_create(km_job *job, km_ledger **out, km_error *err) {
  const km_agenda *agenda = &job->agenda;
  const size_t rows = agenda->selection.row_count;
  km_ledger *ledger = *out = km_allocate(1, sizeof *ledger, err);
  if (!ledger) return KM_ERR_MEMORY;
  *ledger = (km_ledger){.job = job,
                        .accounts = km_allocate(rows, sizeof(account *), err),
                        .remarked_on = km_allocate(job->study->network_count, sizeof(bool), err),
                        .remarks = {.log = &job->options.log},
                        .progress = {.tasks = rows, .trials = agenda->trial_start[rows]},
                        .began = km_now()};
  if (!ledger->accounts || !ledger->remarked_on) return KM_ERR_MEMORY;
  for (size_t row = 0; row < rows; row++) {
    ledger->progress.tasks_done += job->prior.done[row];
    ledger->progress.trials_done += job->prior.finished_trials[row];
    ledger->cost += agenda->trial_cost[row] * (double)km_agenda_trials(agenda, row);
    ledger->prior_cost += agenda->trial_cost[row] * (double)job->prior.finished_trials[row];
  }
  return KM_OK;
}

static void close_account(km_ledger *ledger, size_t row) {
  if (ledger->accounts[row]) free(ledger->accounts[row]->overlaps);
  free(ledger->accounts[row]);
  ledger->accounts[row] = NULL;
}

void km_ledger_destroy(km_ledger *ledger) {
  if (!ledger) return;
  for (size_t row = 0; ledger->accounts && row < ledger->progress.tasks; row++)
    close_account(ledger, row);
  free(ledger->accounts);
  free(ledger->remarked_on);
  free(ledger);
}

static km_status open_account(km_ledger *ledger, size_t row, km_error *err) {
  km_job *job = ledger->job;
  const size_t trials = km_agenda_trials(&job->agenda, row);
  const size_t sums =
      km_overlap_sum_count(job->study, km_agenda_task(&job->agenda, row), 0, trials);
  account *a = km_allocate(1, km_plus(sizeof *a, km_times(trials, sizeof *a->rho)), err);
  if (!a) return KM_ERR_MEMORY;
  ledger->accounts[row] = a;
  a->seconds_stored_at = km_now();
  if (sums) a->overlaps = km_allocate(sums, sizeof *a->overlaps, err);
  if (sums && !a->overlaps) {
    close_account(ledger, row);
    return KM_ERR_MEMORY;
  }
  if (job->prior.finished_trials[row] == 0) return KM_OK;
  return km_recall_seconds(job->writer, row, &a->seconds, err);
}

static km_status finish_task(km_ledger *ledger, const km_task *task, const km_report_entry *entry,
                             km_error *err) {
  const account *a = ledger->accounts[entry->row];
  /* Each mean takes the place of its sum. */
  const size_t count = km_overlap_sum_count(ledger->job->study, task, 0, a->reported);
  for (size_t k = 0; k < count; k++)
    a->overlaps[k].mean = (double)a->overlaps[k].sum * KM_OVERLAP_UNIT / (double)task->trials;
  const km_task_record record = {a->rho, a->evaluations, a->seconds, entry->network,
                                 count ? &a->overlaps->mean : NULL};
  const km_status status =
      km_writer_finish_task(ledger->job->writer, entry->row, task, &record, err);
  close_account(ledger, entry->row);
  ledger->progress.tasks_done += status == KM_OK;
  return status;
}

static void remark(km_ledger *ledger, const km_task *task, const km_report_entry *entry) {
  if (!ledger->remarked_on[task->network]) km_remark_on_network(&ledger->remarks, task, entry);
  ledger->remarked_on[task->network] = true;
  km_remark_on_step(&ledger->remarks, task, entry->safer_steps);
}

km_status km_ledger_enter(km_ledger *ledger, const char **bytes, km_error *err) {
  const km_job *job = ledger->job;
  km_report_entry entry;
  memcpy(&entry, *bytes, sizeof entry);
  const km_task *task = km_agenda_task(&job->agenda, entry.row);
  const size_t sum_count = km_overlap_sum_count(job->study, task, entry.first, entry.count);
  const char *rho = *bytes + sizeof entry, *sums = rho + entry.count * sizeof(double);
  *bytes = sums + sum_count * sizeof(int64_t);

  if (!ledger->accounts[entry.row]) {
    remark(ledger, task, &entry);
    const km_status status = open_account(ledger, entry.row, err);
    if (status != KM_OK) return status;
  }
  account *a = ledger->accounts[entry.row];
  memcpy(a->rho + entry.first, rho, entry.count * sizeof(double));
  const size_t first_sum = entry.first / (size_t)task->trials * (size_t)task->patterns.count;
  for (size_t k = 0; k < sum_count; k++) {
    int64_t sum;
    memcpy(&sum, sums + k * sizeof sum, sizeof sum);
    a->overlaps[first_sum + k].sum += sum;
  }
  a->reported += entry.count;
  a->evaluations += entry.evaluations;
  a->seconds += entry.seconds;
  ledger->progress.trials_done += entry.fresh;
  ledger->fresh_cost += job->agenda.trial_cost[entry.row] * (double)entry.fresh;

  if (a->reported == km_task_trial_count(task)) return finish_task(ledger, task, &entry, err);
  if (entry.count > 0 && km_now() < a->seconds_stored_at + seconds_interval) return KM_OK;
  a->seconds_stored_at = km_now();
  return km_write_seconds(job->writer, entry.row, a->seconds, err);
}

km_status km_ledger_publish(km_ledger *ledger, bool now, km_error *err) {
  const double time = km_now();
  if (!now && time < ledger->published_at + publish_interval) return KM_OK;
  ledger->published_at = time;
  const km_status status = km_write_summaries(ledger->job->writer, err);

  const km_job_options *options = &ledger->job->options;
  const double left = fmax(ledger->cost - ledger->prior_cost - ledger->fresh_cost, 0);
  ledger->progress.share_done = km_ledger_is_complete(ledger) ? 1 : 1 - left / ledger->cost;
  ledger->progress.seconds_left =
      ledger->fresh_cost > 0 ? (time - ledger->began) * left / ledger->fresh_cost : NAN;
  if (options->progress) options->progress(options->context, &ledger->progress);
  return status;
}

bool km_ledger_is_complete(const km_ledger *ledger) {
  return ledger->progress.tasks_done == ledger->progress.tasks;
}
