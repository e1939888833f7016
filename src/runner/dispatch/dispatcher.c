#include "runner/dispatch/dispatcher.h"

#include "base/clock.h"
#include "base/memory.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct km_dispatcher {
  km_job *job;
  km_collector *collector;
  km_queue *queue;
  km_buffer inbox;
  bool *halted; /* For each rank: whether its halt has been sent. */
  int working;
  km_status status;
  km_error error;
  double busy_at;
  pthread_t thread;
  atomic_bool thread_runs;
};

static void halt(km_dispatcher *d, int rank) {
  if (rank > 0 && !d->halted[rank])
    MPI_Send(NULL, 0, MPI_BYTE, rank, KM_TAG_HALT, d->job->team.all);
  d->halted[rank] = true;
}

/* Does nothing for KM_OK. A failure says more than a stop, so it replaces one. */
static void halt_all(km_dispatcher *d, km_status status, const km_error *err) {
  if (status == KM_OK || (d->status != KM_OK && (d->status != KM_STOPPED || status == KM_STOPPED)))
    return;
  d->status = status;
  d->error = *err;
  for (int rank = 0; rank < d->job->team.size; rank++) halt(d, rank);
}

static size_t receive(km_dispatcher *d, int rank, const char *report, km_block *blocks) {
  km_report_header header;
  km_error err;
  memcpy(&header, report, sizeof header);
  report += sizeof header;
  for (size_t k = 0; k < header.entry_count; k++)
    halt_all(d, km_collector_add(d->collector, &report, &err), &err);
  if (header.status != KM_OK) {
    memcpy(&err, report, sizeof err);
    halt_all(d, header.status, &err);
  }
  if (header.is_last) {
    halt(d, rank);
    d->working--;
  }
  if (!header.wants_work) return 0;
  const size_t count = d->status == KM_OK ? km_queue_take(d->queue, rank, blocks) : 0;
  if (rank > 0)
    MPI_Send(blocks, (int)(count * sizeof *blocks), MPI_BYTE, rank, KM_TAG_BLOCKS,
             d->job->team.all);
  return count;
}

size_t km_dispatcher_receive(km_dispatcher *d, const char *report,
                             km_block blocks[KM_MOST_BLOCKS]) {
  return receive(d, 0, report, blocks);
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
  km_block blocks[KM_MOST_BLOCKS] = {0};
  receive(d, from.MPI_SOURCE, d->inbox.bytes, blocks);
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
  km_queue_destroy(d->queue);
  free(d->inbox.bytes);
  free(d->halted);
  free(d);
}

km_status km_dispatcher_create(km_job *job, km_collector *collector, const size_t *groups,
                               size_t group_count, km_dispatcher **out, km_error *err) {
  *out = NULL;
  km_dispatcher *d = km_allocate(1, sizeof *d, err);
  if (!d) return KM_ERR_MEMORY;
  d->job = job;
  d->collector = collector;
  d->working = job->team.size;
  d->busy_at = km_now();
  d->halted = km_allocate((size_t)job->team.size, sizeof *d->halted, err);
  const km_status status = d->halted ? km_queue_create(&job->work, &job->prior, groups, group_count,
                                                       job->team.size, &d->queue, err)
                                     : KM_ERR_MEMORY;
  if (status != KM_OK) {
    destroy(d);
    return status;
  }
  *out = d;
  return KM_OK;
}

void km_dispatcher_start(km_dispatcher *d) {
  int level;
  MPI_Query_thread(&level);
  atomic_store(&d->thread_runs, level >= MPI_THREAD_SERIALIZED);
  if (level >= MPI_THREAD_SERIALIZED && pthread_create(&d->thread, NULL, serve_in_background, d))
    atomic_store(&d->thread_runs, false);
}

km_status km_dispatcher_finish(km_dispatcher *d, km_error *err) {
  if (atomic_exchange(&d->thread_runs, false)) pthread_join(d->thread, NULL);
  while (d->working > 0) serve_and_nap(d);
  halt_all(d, km_collector_publish(d->collector, true, err), err);
  const km_status status = d->status;
  if (status != KM_OK) *err = d->error;
  destroy(d);
  return status;
}
