#include "runner/dispatch/dispatcher.h"

#include "base/allocation.h"
#include "base/clock.h"
#include "ranks/agree.h"
#include "runner/dispatch/admission.h"
#include "runner/dispatch/collector.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  bool halted; /* Its halt has been sent. */
  /* A worker that has asked ahead receives its reply later, so the send must not block. */
  km_block reply[KM_MOST_BLOCKS];
  MPI_Request sending;
} worker_state;

struct km_dispatcher {
  km_job *job;
  km_collector *collector;
  km_known_network *networks; /* One for each task group, if the study has functions. */
  km_queue *queue;
  km_buffer inbox;
  worker_state *workers;
  int working;
  km_status status;
  km_error error;
  double busy_at;
  pthread_t thread;
  atomic_bool thread_runs;
};

static void halt(km_dispatcher *d, int rank) {
  if (rank > 0 && !d->workers[rank].halted)
    MPI_Send(NULL, 0, MPI_BYTE, rank, KM_TAG_HALT, d->job->team.all);
  d->workers[rank].halted = true;
}

/* Halts all ranks unless `status` is KM_OK. A failure replaces a stop, but no earlier failure. */
static void halt_all(km_dispatcher *d, km_status status, const km_error *err) {
  if (status == KM_OK || (d->status != KM_OK && (d->status != KM_STOPPED || status == KM_STOPPED)))
    return;
  d->status = status;
  d->error = *err;
  for (int rank = 0; rank < d->job->team.size; rank++) halt(d, rank);
}

static km_request request_of(const char *report) {
  km_report_header header;
  memcpy(&header, report, sizeof header);
  return header.request;
}

static void admit(km_dispatcher *d, int rank, const char *bytes) {
  km_built_network built;
  km_error err;
  memcpy(&built, bytes, sizeof built);
  if (d->status == KM_OK)
    halt_all(d, km_admit_network(d->job, &d->networks[built.group], &built, &err), &err);
  const bool is_admitted = d->status == KM_OK;
  if (rank > 0) MPI_Send(&is_admitted, 1, MPI_C_BOOL, rank, KM_TAG_ADMISSION, d->job->team.all);
}

static void take_report(km_dispatcher *d, int rank, const char *report) {
  km_report_header header;
  km_error err;
  km_tally *tally = &d->job->tallies[rank];
  memcpy(&header, report, sizeof header);
  report += sizeof header;
  if (header.asks_admission) admit(d, rank, report);
  for (size_t k = 0; k < header.entry_count; k++) {
    km_report_entry entry;
    memcpy(&entry, report, sizeof entry);
    halt_all(d, km_collector_add(d->collector, &entry, report + sizeof entry, &err), &err);
    report += km_report_entry_size(&d->job->work, &entry);
    tally->trials += entry.fresh;
    tally->evaluations += entry.evaluations;
  }
  if (header.status == KM_STOPPED)
    km_error_set(&err, "stopped");
  else if (header.status != KM_OK)
    memcpy(&err, report, sizeof err);
  halt_all(d, header.status, &err);
  if (header.is_last) {
    halt(d, rank);
    d->working--;
  }
  tally->requests += header.request.want != KM_WANTS_NOTHING;
}

static size_t answer(km_dispatcher *d, int rank, km_request request, km_block *blocks) {
  if (d->status != KM_OK || request.want == KM_WANTS_NOTHING) return 0;
  return km_queue_take(d->queue, rank, request, blocks);
}

size_t km_dispatcher_receive(km_dispatcher *d, const char *report,
                             km_block blocks[KM_MOST_BLOCKS]) {
  take_report(d, 0, report);
  return answer(d, 0, request_of(report), blocks);
}

static void reply(km_dispatcher *d, int rank, km_request request) {
  if (request.want == KM_WANTS_NOTHING) return;
  worker_state *worker = &d->workers[rank];
  km_wait(&worker->sending, MPI_STATUS_IGNORE); /* The worker has had its last reply. */
  const size_t count = answer(d, rank, request, worker->reply);
  MPI_Isend(worker->reply, (int)(count * sizeof(km_block)), MPI_BYTE, rank, KM_TAG_BLOCKS,
            d->job->team.all, &worker->sending);
}

static bool serve_one(km_dispatcher *d) {
  const MPI_Comm comm = d->job->team.all;
  int waiting = 0, size;
  MPI_Status from;
  /* Open MPI looks for a match before it fetches new messages, so one probe can miss one. */
  for (int k = 0; k < 2 && !waiting; k++)
    MPI_Iprobe(MPI_ANY_SOURCE, KM_TAG_REPORT, comm, &waiting, &from);
  if (!waiting) return false;
  MPI_Get_count(&from, MPI_BYTE, &size);
  km_error err;
  /* A report that cannot be taken in leaves its sender waiting, so there is no clean way out. */
  if (km_reserve(&d->inbox.bytes, &d->inbox.capacity, (size_t)size, 1, &err) != KM_OK) {
    km_note(&d->job->options.log, "%s", err.message);
    MPI_Abort(comm, 1);
  }
  MPI_Recv(d->inbox.bytes, size, MPI_BYTE, from.MPI_SOURCE, KM_TAG_REPORT, comm, MPI_STATUS_IGNORE);
  reply(d, from.MPI_SOURCE, request_of(d->inbox.bytes)); /* Replying first frees the worker. */
  take_report(d, from.MPI_SOURCE, d->inbox.bytes);
  d->busy_at = km_now();
  return true;
}

bool km_dispatcher_serve(km_dispatcher *d) {
  const km_job_options *options = &d->job->options;
  for (int served = 0; served < d->job->team.size - 1 && serve_one(d);) served++;
  km_error err = {"stopped"};
  if (options->should_stop && options->should_stop(options->context)) halt_all(d, KM_STOPPED, &err);
  halt_all(d, km_collector_publish(d->collector, false, &err), &err);
  return d->status != KM_OK;
}

static void serve_and_nap(km_dispatcher *d) {
  pthread_mutex_lock(&d->job->mutex);
  km_dispatcher_serve(d);
  const double busy_at = d->busy_at;
  pthread_mutex_unlock(&d->job->mutex);
  if (d->job->team.size > 1)
    km_nap(busy_at);
  else
    km_sleep(0.002);
}

static void *serve_in_background(void *dispatcher) {
  km_dispatcher *d = dispatcher;
  while (atomic_load(&d->thread_runs)) serve_and_nap(d);
  return NULL;
}

static void destroy(km_dispatcher *d) {
  km_collector_destroy(d->collector);
  free(d->networks);
  km_queue_destroy(d->queue);
  free(d->inbox.bytes);
  free(d->workers);
  free(d);
}

km_status km_dispatcher_create(km_job *job, km_dispatcher **out, km_error *err) {
  *out = NULL;
  km_dispatcher *d = km_allocate(1, sizeof *d, err);
  if (!d) return KM_ERR_MEMORY;
  const size_t networks = job->study->functions ? job->work.group_count : 0;
  *d = (km_dispatcher){.job = job,
                       .networks = km_allocate(networks, sizeof *d->networks, err),
                       .workers = km_allocate((size_t)job->team.size, sizeof *d->workers, err),
                       .working = job->team.size,
                       .busy_at = km_now()};
  km_status status =
      d->networks && d->workers ? km_collector_create(job, &d->collector, err) : KM_ERR_MEMORY;
  if (status == KM_OK)
    status = km_queue_create(&job->work, &job->prior, &job->schedule, 1, &d->queue, err);
  if (status != KM_OK) {
    destroy(d);
    return status;
  }
  for (int rank = 0; rank < job->team.size; rank++) d->workers[rank].sending = MPI_REQUEST_NULL;
  *out = d;
  return KM_OK;
}

void km_dispatcher_start_thread(km_dispatcher *d) {
  if (atomic_exchange(&d->thread_runs, true)) return;
  if (pthread_create(&d->thread, NULL, serve_in_background, d) != 0)
    atomic_store(&d->thread_runs, false); /* Rank 0's worker then serves between evaluations. */
}

km_status km_dispatcher_finish(km_dispatcher *d, km_error *err) {
  if (atomic_exchange(&d->thread_runs, false)) pthread_join(d->thread, NULL);
  while (d->working > 0) serve_and_nap(d);
  for (int rank = 1; rank < d->job->team.size; rank++)
    km_wait(&d->workers[rank].sending, MPI_STATUS_IGNORE);
  halt_all(d, km_collector_publish(d->collector, true, err), err);
  km_status status = d->status;
  if (status != KM_OK) *err = d->error;
  /* If every trial finished, a stop request does not make the run unfinished. */
  if (status == KM_STOPPED && km_collector_is_complete(d->collector)) status = KM_OK;
  destroy(d);
  return status;
}
