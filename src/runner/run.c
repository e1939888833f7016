#include "runner/run.h"

#include "base/allocation.h"
#include "base/text.h"
#include "results/status.h"
#include "runner/worker/worker.h"

#include <stdlib.h>

static void warn_about_search(const km_job *job) {
  km_search_ends ends;
  km_error err;
  if (km_results_count_search_ends(job->output, &job->work.selection, &ends, &err) != KM_OK) {
    km_warn(&job->options.log, "%s", err.message);
    return;
  }
  if (ends.at_bottom + ends.at_top == 0) return;
  km_warn(&job->options.log,
          "the search ended at an end of its bracket in %zu of %zu trial%s, whose 'critical' is "
          "only a bound: %zu at the top%s, and %zu at the bottom%s",
          ends.at_bottom + ends.at_top, ends.trials, km_plural(ends.trials), ends.at_top,
          ends.at_top ? " (every run was retrieved; raise the searched key)" : "", ends.at_bottom,
          ends.at_bottom
              ? " (no run was retrieved; check threshold and search.from, or raise search.steps)"
              : "");
}

/* Returns a column of /tasks for the caller to free, or warns and returns NULL. */
static double *read_column(const km_job *job, const char *name) {
  const size_t rows = job->work.selection.row_count;
  km_error err;
  double *cells = km_allocate(rows, sizeof *cells, &err);
  if (cells && km_results_read_column(job->output, name, rows, cells, &err) == KM_OK) return cells;
  km_warn(&job->options.log, "%s", err.message);
  free(cells);
  return NULL;
}

static void warn_about_failures(const km_job *job, const km_measure *measure) {
  const size_t rows = job->work.selection.row_count;
  double *means = measure->remedy ? read_column(job, measure->columns->name) : NULL;
  size_t count = 0;
  for (size_t row = 0; means && row < rows; row++) count += isnan(means[row]) != 0;
  free(means);
  if (count > 0)
    km_warn(&job->options.log,
            "the %s did not converge for some trials of %zu of %zu task%s, and is NaN there. %s",
            measure->name, count, rows, km_plural(rows), measure->remedy);
}

/* Combines two statuses. A failure replaces a stop, but not an earlier failure. */
static km_status first_failure(km_status status, km_status next, const km_error *cause,
                               km_error *err) {
  if (next == KM_OK || (status != KM_OK && status != KM_STOPPED)) return status;
  *err = *cause;
  return next;
}

static void set_alarm(const km_job *job, double seconds, const char *message) {
  if (job->options.set_alarm) job->options.set_alarm(seconds, message);
}

static km_status run_round(km_job *job, km_error *err) {
  const char *const overdue = "the result file has not opened or closed in ten minutes";
  set_alarm(job, 600, overdue);
  km_status status = km_writer_open(job->team.all, job->output, job->study, &job->writer, err);
  set_alarm(job, INFINITY, "");
  if (status != KM_OK) return status;
  status = km_run_worker(job, err);

  km_error cause;
  status = first_failure(status, km_writer_finish(job->writer, &cause), &cause, err);
  const bool may_hang = status == KM_ERR_TRANSIENT; /* The file system has just failed. */
  set_alarm(job, may_hang ? 5 : 600, may_hang ? err->message : overdue);
  status = first_failure(status, km_writer_close(job->writer, &cause), &cause, err);
  set_alarm(job, INFINITY, "");
  job->writer = NULL;
  return status;
}

km_status km_job_run(km_job *job, km_error *err) {
  km_status status = KM_OK;
  for (bool has_round = true; has_round && status == KM_OK;) {
    status = run_round(job, err);
    if (status == KM_OK) status = km_job_next_round(job, &has_round, err);
  }
  if (status != KM_OK || job->team.rank > 0) return status;
  if (job->study->has_search) warn_about_search(job);
  for (size_t k = 0; k < job->study->measures.count; k++)
    warn_about_failures(job, job->study->measures.rows[k]);
  return status;
}

void km_job_note_transients(const km_job *job) {
  const size_t rows = job->work.selection.row_count;
  double *flags = read_column(job, "transient");
  size_t count = 0, plain = 0;
  for (size_t row = 0; flags && row < rows; row++) {
    /* A search ends at the basin's edge, where a run is slow to settle however long it lasts. */
    if (km_task_has_search(km_row_task(&job->work, row))) continue;
    plain++;
    count += flags[row] != 0;
  }
  free(flags);
  if (count > 0)
    km_note(&job->options.log,
            "R is still changing in %zu of %zu task%s%s (column 'transient'), or the retrieved "
            "fraction is. For a steady state, raise dynamics.cycles",
            count, plain, km_plural(plain), plain < rows ? " without a search" : "");
}
