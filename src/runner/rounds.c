/* Running a job: one round for each network that all ranks build together, then one for the rest.
 */
#include "base/clock.h"
#include "base/memory.h"
#include "base/units.h"
#include "learn/threads.h"
#include "ranks/agree.h"
#include "runner/archive.h"
#include "runner/worker.h"

#include <stdlib.h>

/* Collective. */
static km_status run_round(km_job *job, km_ledger *ledger, const size_t *groups, size_t count,
                           const km_network *shared, km_error *err) {
  km_dispatcher *dispatcher = NULL;
  km_status status = KM_OK;
  if (ledger) status = km_dispatcher_create(job, ledger, groups, count, &dispatcher, err);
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

static km_status archive(void *context, const km_phases *patterns, const km_coupling *coupling,
                         km_error *err) {
  const build_context *build = context;
  return km_archive_network(build->job, build->network, patterns, coupling, err);
}

/* Collective. */
static km_status run_together(km_job *job, km_ledger *ledger, size_t index, km_error *err) {
  const km_group *group = &job->agenda.groups[index];
  int has[] = {0, 0}; /* Work to do, and trials in the file. Only rank 0 knows. */
  for (size_t k = 0; ledger && k < group->row_count; k++) {
    has[0] |= !job->prior.done[group->rows[k]];
    has[1] |= job->prior.finished_trials[group->rows[k]] > 0;
  }
  MPI_Bcast(has, 2, MPI_INT, 0, job->team.all);
  if (!has[0]) return KM_OK;

  km_network_request request = km_network_request_of(&job->agenda, group);
  build_context context = {job, request.task->network};
  request.team = &job->team;
  request.should_stop = should_stop;
  request.inspect = has[1] ? NULL : archive;
  request.context = &context;
  const double began = km_now();
  km_network network;
  km_status status = km_network_create(&request, &network, err);
  if (status == KM_OK && km_now() > began + 1)
    km_note(&job->options.log, "%s: built together in %s", km_name_network(request.task).text,
            km_duration_text(km_now() - began).text);
  if (status == KM_OK) status = run_round(job, ledger, &index, 1, &network, err);
  km_network_destroy(&network);
  return status;
}

/* Collective. `ledger` and `alone`, which has room for all groups, are rank 0's. */
static km_status run_rounds(km_job *job, km_ledger *ledger, size_t *alone, km_error *err) {
  km_status status = KM_OK;
  size_t alone_count = 0;
  for (size_t k = 0; k < job->agenda.group_count && status == KM_OK; k++) {
    if (job->agenda.groups[k].builder == KM_BUILDER_DISTRIBUTED)
      status = run_together(job, ledger, k, err);
    else if (alone)
      alone[alone_count++] = k;
  }
  if (status == KM_OK) status = run_round(job, ledger, alone, alone_count, NULL, err);
  /* A stop that comes with the last trial is none. */
  if (status == KM_STOPPED)
    status =
        km_agree(job->team.all, !ledger || km_ledger_is_complete(ledger) ? KM_OK : status, err);
  return status;
}

km_status km_job_run(km_job *job, km_error *err) {
  const MPI_Comm comm = job->team.all;
  km_ledger *ledger = NULL;
  size_t *alone = NULL;
  km_status status = KM_OK;
  if (job->team.rank == 0) {
    alone = km_allocate(job->agenda.group_count, sizeof *alone, err);
    status = alone ? km_ledger_create(job, &ledger, err) : KM_ERR_MEMORY;
  }
  status = km_agree(comm, status, err);
  if (status == KM_OK)
    status = km_agree(comm, km_writer_open(comm, job->output, &job->writer, err), err);
  if (status == KM_OK) {
    const int blas_threads = km_blas_set_threads(1);
    status = run_rounds(job, ledger, alone, err);
    km_blas_set_threads(blas_threads);
  }

  km_error cause;
  const km_status closed = km_agree(comm, km_writer_close(job->writer, &cause), &cause);
  job->writer = NULL;
  if (closed != KM_OK && (status == KM_OK || status == KM_STOPPED))
    status = km_fail(err, closed, "%s", cause.message);
  km_ledger_destroy(ledger);
  free(alone);
  return status;
}
