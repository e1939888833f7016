#include "runner/run.h"

#include "runner/worker/worker.h"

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
  if (status == KM_OK && job->team.rank == 0) km_job_review(job);
  return status;
}
