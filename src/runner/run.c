#include "runner/run.h"

#include "base/memory.h"
#include "base/text.h"
#include "learn/threads.h"
#include "ranks/agree.h"
#include "results/status.h"
#include "runner/worker/worker.h"

#include <stdlib.h>

/* Collective. The writer is open. */
static km_status run_trials(km_job *job, km_error *err) {
  const MPI_Comm comm = job->team.all;
  km_dispatcher *dispatcher = NULL;
  km_status status = job->team.rank == 0 ? km_dispatcher_create(job, &dispatcher, err) : KM_OK;
  status = km_agree(comm, status, err);
  if (status != KM_OK) return status;
  const int blas_threads = km_blas_set_threads(1);
  status = km_work(job, dispatcher, err);
  km_blas_set_threads(blas_threads);
  return status;
}

km_status km_job_run(km_job *job, km_error *err) {
  const MPI_Comm comm = job->team.all;
  km_status status = km_writer_open(comm, job->output, job->study->save, &job->writer, err);
  if (status == KM_OK) status = run_trials(job, err);

  km_error cause;
  const km_status closed = km_agree(comm, km_writer_close(job->writer, &cause), &cause);
  job->writer = NULL;
  if (closed != KM_OK && (status == KM_OK || status == KM_STOPPED))
    status = km_fail(err, closed, "%s", cause.message);
  return status;
}

void km_job_note_transients(const km_job *job) {
  const size_t rows = job->work.selection.row_count;
  km_error err;
  double *flags = km_allocate(rows, sizeof *flags, &err);
  size_t count = 0;
  if (flags && km_results_read_column(job->output, "transient", rows, flags, &err) == KM_OK)
    for (size_t row = 0; row < rows; row++) count += flags[row] != 0;
  else
    km_warn(&job->options.log, "%s", err.message);
  free(flags);
  if (count > 0)
    km_note(&job->options.log,
            "R is still changing in %zu of %zu task%s (column 'transient'): it differs from R at "
            "half time. For a steady state, raise dynamics.cycles",
            count, rows, km_plural(rows));
}
