/* Running a job: one round for each network that all ranks build together, then one for the rest.
 */
#include "runner/run.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/units.h"
#include "learn/threads.h"
#include "ranks/agree.h"
#include "results/status.h"
#include "runner/worker/save_network.h"
#include "runner/worker/worker.h"

#include <stdlib.h>

/* Collective. */
static km_status run_round(km_job *job, km_collector *collector, const size_t *groups, size_t count,
                           const km_network *shared, km_error *err) {
  km_dispatcher *dispatcher = NULL;
  km_status status = KM_OK;
  if (collector) status = km_dispatcher_create(job, collector, groups, count, &dispatcher, err);
  status = km_agree(job->team.all, status, err);
  if (status != KM_OK) return status;
  if (dispatcher) km_dispatcher_start(dispatcher);
  km_work(job, dispatcher, shared);
  return km_agree(job->team.all, dispatcher ? km_dispatcher_finish(dispatcher, err) : KM_OK, err);
}

typedef struct {
  km_job *job;
  size_t network;
} build_context;

static bool should_stop(void *context) {
  const km_job_options *options = &((build_context *)context)->job->options;
  return options->should_stop && options->should_stop(options->context);
}

static km_status save_network(void *context, const km_phases *patterns, const km_coupling *coupling,
                              km_error *err) {
  const build_context *build = context;
  return km_save_network(build->job, build->network, patterns, coupling, err);
}

/* Collective. */
static km_status run_distributed(km_job *job, km_collector *collector, size_t index,
                                 km_error *err) {
  const km_task_group *group = &job->work.groups[index];
  int has[] = {0, 0}; /* Work to do, and trials in the file. Only rank 0 knows. */
  for (size_t k = 0; collector && k < group->row_count; k++) {
    has[0] |= !job->prior.done[group->rows[k]];
    has[1] |= job->prior.finished_trials[group->rows[k]] > 0;
  }
  MPI_Bcast(has, 2, MPI_INT, 0, job->team.all);
  if (!has[0]) return KM_OK;

  km_network_request request = km_network_request_of(&job->work, group);
  build_context context = {job, request.task->network};
  request.team = &job->team;
  request.should_stop = should_stop;
  request.inspect = has[1] ? NULL : save_network;
  request.context = &context;
  const double began = km_now();
  km_network network;
  km_status status = km_network_create(&request, &network, err);
  if (status == KM_OK && km_now() > began + 1)
    km_note(&job->options.log, "%s: built together in %s", km_name_network(request.task).text,
            km_duration_text(km_now() - began).text);
  if (status == KM_OK) status = run_round(job, collector, &index, 1, &network, err);
  km_network_destroy(&network);
  return status;
}

/* Collective. `collector` and `alone`, which has room for all groups, are rank 0's. */
static km_status run_rounds(km_job *job, km_collector *collector, size_t *alone, km_error *err) {
  km_status status = KM_OK;
  size_t alone_count = 0;
  for (size_t k = 0; k < job->work.group_count && status == KM_OK; k++) {
    if (job->work.groups[k].builder == KM_BUILDER_DISTRIBUTED)
      status = run_distributed(job, collector, k, err);
    else if (alone)
      alone[alone_count++] = k;
  }
  if (status == KM_OK) status = run_round(job, collector, alone, alone_count, NULL, err);
  /* If every trial finished, a stop request does not make the run unfinished. */
  if (status == KM_STOPPED)
    status = km_agree(job->team.all,
                      !collector || km_collector_is_complete(collector) ? KM_OK : status, err);
  return status;
}

km_status km_job_run(km_job *job, km_error *err) {
  const MPI_Comm comm = job->team.all;
  km_collector *collector = NULL;
  size_t *alone = NULL;
  km_status status = KM_OK;
  if (job->team.rank == 0) {
    alone = km_allocate(job->work.group_count, sizeof *alone, err);
    status = alone ? km_collector_create(job, &collector, err) : KM_ERR_MEMORY;
  }
  status = km_agree(comm, status, err);
  if (status == KM_OK)
    status = km_agree(comm, km_writer_open(comm, job->output, &job->writer, err), err);
  if (status == KM_OK) {
    const int blas_threads = km_blas_set_threads(1);
    status = run_rounds(job, collector, alone, err);
    km_blas_set_threads(blas_threads);
  }

  km_error cause;
  const km_status closed = km_agree(comm, km_writer_close(job->writer, &cause), &cause);
  job->writer = NULL;
  if (closed != KM_OK && (status == KM_OK || status == KM_STOPPED))
    status = km_fail(err, closed, "%s", cause.message);
  km_collector_destroy(collector);
  free(alone);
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
