#include "runner/dispatch/collector.h"

#include "base/allocation.h"
#include "base/clock.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double publish_interval = 0.2, seconds_interval = 10;

/* A task of which some trials have been reported. */
typedef struct {
  size_t reported;
  double seconds, seconds_stored_at;
  int64_t *overlap_sums;
  char trials[]; /* The results of its trials, of km_trial_size bytes each. */
} task_progress;

struct km_collector {
  km_job *job;
  km_column_writer *writer;
  task_progress **in_progress;
  bool *warned_about; /* Tells for each network whether its warnings have been logged. */
  km_run_progress progress;
  double cost, prior_cost, fresh_cost, began, published_at;
};

km_status km_collector_create(km_job *job, km_collector **out, km_error *err) {
  const km_task_groups *work = &job->work;
  const size_t rows = work->selection.row_count;
  km_collector *collector = *out = km_allocate(1, sizeof *collector, err);
  if (!collector) return KM_ERR_MEMORY;
  *collector =
      (km_collector){.job = job,
                     .writer = km_writer_columns(job->writer),
                     .in_progress = km_allocate(rows, sizeof(task_progress *), err),
                     .warned_about = km_allocate(job->study->network_count, sizeof(bool), err),
                     .progress = {.tasks = rows, .trials = work->trial_start[rows]},
                     .began = km_now()};
  job->warnings.log = &job->options.log;
  if (!collector->in_progress || !collector->warned_about) return KM_ERR_MEMORY;
  for (size_t row = 0; row < rows; row++) {
    collector->progress.tasks_done += job->prior.done[row];
    collector->progress.trials_done += job->prior.finished_trials[row];
    collector->cost += work->trial_cost[row] * (double)km_row_trials(work, row);
    collector->prior_cost += work->trial_cost[row] * (double)job->prior.finished_trials[row];
  }
  return KM_OK;
}

static void forget_task(km_collector *collector, size_t row) {
  if (collector->in_progress[row]) free(collector->in_progress[row]->overlap_sums);
  free(collector->in_progress[row]);
  collector->in_progress[row] = NULL;
}

void km_collector_destroy(km_collector *collector) {
  if (!collector) return;
  for (size_t row = 0; collector->in_progress && row < collector->progress.tasks; row++)
    forget_task(collector, row);
  free(collector->in_progress);
  free(collector->warned_about);
  free(collector);
}

static km_status begin_task(km_collector *collector, size_t row, km_error *err) {
  km_job *job = collector->job;
  const size_t trials = km_row_trials(&job->work, row);
  const size_t sums = km_overlap_sum_count(job->study, km_row_task(&job->work, row), 0, trials);
  task_progress *a =
      km_allocate_scratch(1, km_plus(sizeof *a, km_times(trials, km_trial_size(job->study))), err);
  if (!a) return KM_ERR_MEMORY;
  collector->in_progress[row] = a;
  *a = (task_progress){.seconds_stored_at = km_now()};
  if (sums) a->overlap_sums = km_allocate(sums, sizeof *a->overlap_sums, err);
  if (sums && !a->overlap_sums) {
    forget_task(collector, row);
    return KM_ERR_MEMORY;
  }
  if (job->prior.finished_trials[row] == 0) return KM_OK;
  return km_read_seconds(collector->writer, row, &a->seconds, err);
}

/* Turns the sums of overlaps into means in place, and hands the array over to the writer. */
static km_status write_overlap_means(km_collector *collector, const km_task *task, size_t row,
                                     km_error *err) {
  task_progress *a = collector->in_progress[row];
  const size_t count = km_overlap_sum_count(collector->job->study, task, 0, a->reported);
  if (!a->overlap_sums) return KM_OK;
  void *means = a->overlap_sums;
  for (size_t k = 0; k < count; k++) {
    const double mean = (double)a->overlap_sums[k] * KM_OVERLAP_UNIT / (double)task->trials;
    memcpy(&a->overlap_sums[k], &mean, sizeof mean);
  }
  a->overlap_sums = NULL;
  return km_write_overlap_means(collector->writer, row, means, count, err);
}

static km_status finish_task(km_collector *collector, const km_task *task,
                             const km_report_entry *entry, km_error *err) {
  const task_progress *a = collector->in_progress[entry->row];
  const km_task_record record = {a->trials, km_trial_size(collector->job->study), a->seconds,
                                 entry->network};
  km_task_row cells;
  km_status status = write_overlap_means(collector, task, entry->row, err);
  if (status == KM_OK) status = km_task_row_of(task, &record, &cells, err);
  if (status == KM_OK) status = km_write_task(collector->writer, entry->row, &cells, err);
  forget_task(collector, entry->row);
  collector->progress.tasks_done += status == KM_OK;
  return status;
}

static void add_block(const km_study *study, const km_task *task, const km_report_entry *entry,
                      const char *bytes, task_progress *a) {
  const size_t size = entry->count * km_trial_size(study);
  memcpy(a->trials + entry->first * km_trial_size(study), bytes, size);
  const size_t count = km_overlap_sum_count(study, task, entry->first, entry->count);
  const size_t first = entry->first / (size_t)task->trials * (size_t)task->recipe.patterns.count;
  for (size_t k = 0; a->overlap_sums && k < count; k++) {
    int64_t sum;
    memcpy(&sum, bytes + size + k * sizeof sum, sizeof sum);
    a->overlap_sums[first + k] += sum;
  }
  a->reported += entry->count;
}

/* Stores an unfinished task's time so far, so that a later run can add to it. */
static km_status write_seconds(km_collector *collector, size_t row, km_error *err) {
  task_progress *a = collector->in_progress[row];
  a->seconds_stored_at = km_now();
  km_task_row cells = km_task_row_pending();
  cells.cells[KM_OUTPUT_SECONDS] = a->seconds;
  return km_write_task(collector->writer, row, &cells, err);
}

km_status km_collector_add(km_collector *collector, const km_report_entry *entry, const char *bytes,
                           km_error *err) {
  km_job *job = collector->job;
  const km_task_groups *work = &job->work;
  const size_t row = entry->row;
  const km_task *task = km_row_task(work, row);
  km_status status = KM_OK;
  if (entry->fresh > 0)
    status = km_write_trials(collector->writer, work->trial_start[row] + entry->first, entry->count,
                             bytes, km_trial_size(job->study), err);
  if (status == KM_OK && !collector->in_progress[row]) {
    if (!collector->warned_about[task->network]) km_warn_about_network(&job->warnings, task, entry);
    collector->warned_about[task->network] = true;
    km_warn_about_task(&job->warnings, task, entry);
    status = begin_task(collector, row, err);
  }
  if (status != KM_OK) return status;

  task_progress *a = collector->in_progress[row];
  a->seconds += entry->seconds;
  collector->progress.trials_done += entry->fresh;
  collector->fresh_cost += work->trial_cost[row] * (double)entry->fresh;
  if (entry->is_finished) add_block(job->study, task, entry, bytes, a);
  if (a->reported == km_task_trial_count(task)) return finish_task(collector, task, entry, err);
  const bool is_due = !entry->is_finished || km_now() >= a->seconds_stored_at + seconds_interval;
  return is_due ? write_seconds(collector, row, err) : KM_OK;
}

km_status km_collector_publish(km_collector *collector, bool now, km_error *err) {
  const double time = km_now();
  if (!now && time < collector->published_at + publish_interval) return KM_OK;
  collector->published_at = time;
  const km_status status = km_column_writer_status(collector->writer, err);

  const km_job_options *options = &collector->job->options;
  const double left = fmax(collector->cost - collector->prior_cost - collector->fresh_cost, 0);
  collector->progress.share_done =
      km_collector_is_complete(collector) ? 1 : 1 - left / collector->cost;
  collector->progress.seconds_left =
      collector->fresh_cost > 0 ? (time - collector->began) * left / collector->fresh_cost : NAN;
  if (options->progress) options->progress(options->context, &collector->progress);
  return status;
}

bool km_collector_is_complete(const km_collector *collector) {
  return collector->progress.tasks_done == collector->progress.tasks;
}
