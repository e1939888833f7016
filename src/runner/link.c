#include "runner/link.h"

#include "base/clock.h"
#include "base/memory.h"
#include "ranks/agree.h"

#include <stdlib.h>
#include <string.h>

static const double poll_interval = 0.005, report_interval = 0.25;
static const size_t largest_outbox = 1 << 20; /* Bytes past which a report is sent at once. */

static int receive(const km_link *link, int tag, void *bytes, size_t room) {
  MPI_Request request;
  MPI_Status status;
  int size;
  MPI_Irecv(bytes, (int)room, MPI_BYTE, 0, tag, link->job->team.all, &request);
  km_wait(&request, &status);
  MPI_Get_count(&status, MPI_BYTE, &size);
  return size;
}

static size_t deliver(km_link *link, km_report_header header, char *report, size_t size,
                      km_block *blocks) {
  memcpy(report, &header, sizeof header);
  link->sent_at = km_now();
  if (link->dispatcher) {
    pthread_mutex_lock(&link->job->mutex);
    const size_t count = km_dispatcher_receive(link->dispatcher, report, blocks);
    pthread_mutex_unlock(&link->job->mutex);
    return count;
  }
  MPI_Request request;
  MPI_Isend(report, (int)size, MPI_BYTE, 0, KM_TAG_REPORT, link->job->team.all, &request);
  km_wait(&request, MPI_STATUS_IGNORE);
  if (!header.wants_work) return 0;
  return (size_t)receive(link, KM_TAG_BLOCKS, blocks, KM_MOST_BLOCKS * sizeof *blocks) /
         sizeof *blocks;
}

/* Asks for work if there is somewhere to put it. */
static size_t send_outbox(km_link *link, km_block *blocks) {
  const km_report_header header = {.wants_work = blocks != NULL, .entry_count = link->entry_count};
  char bare[sizeof header];
  link->entry_count = 0;
  if (header.entry_count == 0) return blocks ? deliver(link, header, bare, sizeof bare, blocks) : 0;
  return deliver(link, header, link->outbox.bytes, link->outbox.size, blocks);
}

km_status km_link_add(km_link *link, const km_report_entry *entry, const double *rho,
                      const int64_t *overlap_sums, km_error *err) {
  const km_job *job = link->job;
  km_buffer *outbox = &link->outbox;
  const size_t rho_size = entry->count * sizeof *rho;
  const size_t sums_size =
      sizeof *overlap_sums * km_overlap_sum_count(job->study,
                                                  km_agenda_task(&job->agenda, entry->row),
                                                  entry->first, entry->count);
  if (link->entry_count == 0) outbox->size = sizeof(km_report_header);
  const size_t size = outbox->size + sizeof *entry + rho_size + sums_size;
  const km_status status = km_reserve(&outbox->bytes, &outbox->capacity, size, 1, err);
  if (status != KM_OK) return status;
  char *end = mempcpy(outbox->bytes + outbox->size, entry, sizeof *entry);
  memcpy(mempcpy(end, rho, rho_size), overlap_sums, sums_size);
  outbox->size = size;
  link->entry_count++;
  if (size > largest_outbox) send_outbox(link, NULL);
  return KM_OK;
}

size_t km_link_fetch(km_link *link, km_block blocks[KM_MOST_BLOCKS]) {
  return send_outbox(link, blocks);
}

void km_link_flush(km_link *link) { send_outbox(link, NULL); }

static bool has_halt(km_link *link) {
  int waiting = 0;
  if (!link->halted) MPI_Iprobe(0, KM_TAG_HALT, link->job->team.all, &waiting, MPI_STATUS_IGNORE);
  if (waiting) receive(link, KM_TAG_HALT, NULL, 0);
  return link->halted |= waiting;
}

bool km_link_poll(km_link *link) {
  const double now = km_now();
  if (now < link->polled_at + poll_interval) return link->stopping;
  link->polled_at = now;
  if (now > link->sent_at + report_interval) send_outbox(link, NULL);

  const km_job_options *options = &link->job->options;
  pthread_mutex_lock(&link->job->mutex);
  if (link->dispatcher)
    link->stopping |= km_dispatcher_serve(link->dispatcher);
  else
    link->stopping |=
        has_halt(link) || (options->should_stop && options->should_stop(options->context));
  pthread_mutex_unlock(&link->job->mutex);
  return link->stopping;
}

void km_link_close(km_link *link, km_status status, const km_error *err) {
  send_outbox(link, NULL);
  char report[sizeof(km_report_header) + sizeof *err];
  if (status != KM_OK) memcpy(report + sizeof(km_report_header), err, sizeof *err);
  deliver(link, (km_report_header){.is_last = true, .status = status}, report,
          status != KM_OK ? sizeof report : sizeof(km_report_header), NULL);
  if (!link->dispatcher && !link->halted) receive(link, KM_TAG_HALT, NULL, 0);
  free(link->outbox.bytes);
}
