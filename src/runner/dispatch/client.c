#include "runner/dispatch/client.h"

#include "base/clock.h"
#include "base/memory.h"
#include "ranks/agree.h"

#include <stdlib.h>
#include <string.h>

static const double poll_interval = 0.005, report_interval = 0.25;
static const size_t largest_outbox = 1 << 20; /* Bytes past which a report is sent at once. */

static int receive(const km_client *client, int tag, void *bytes, size_t room) {
  MPI_Request request;
  MPI_Status status;
  int size;
  MPI_Irecv(bytes, (int)room, MPI_BYTE, 0, tag, client->job->team.all, &request);
  km_wait(&request, &status);
  MPI_Get_count(&status, MPI_BYTE, &size);
  return size;
}

static size_t deliver(km_client *client, km_report_header header, char *report, size_t size,
                      km_block *blocks) {
  memcpy(report, &header, sizeof header);
  client->sent_at = km_now();
  if (client->dispatcher) {
    pthread_mutex_lock(&client->job->mutex);
    const size_t count = km_dispatcher_receive(client->dispatcher, report, blocks);
    pthread_mutex_unlock(&client->job->mutex);
    return count;
  }
  MPI_Request request;
  MPI_Isend(report, (int)size, MPI_BYTE, 0, KM_TAG_REPORT, client->job->team.all, &request);
  km_wait(&request, MPI_STATUS_IGNORE);
  if (!header.wants_work) return 0;
  return (size_t)receive(client, KM_TAG_BLOCKS, blocks, KM_MOST_BLOCKS * sizeof *blocks) /
         sizeof *blocks;
}

/* Asks for work if there is somewhere to put it. */
static size_t send_outbox(km_client *client, km_block *blocks) {
  const km_report_header header = {.wants_work = blocks != NULL,
                                   .entry_count = client->entry_count};
  char bare[sizeof header];
  client->entry_count = 0;
  if (header.entry_count == 0)
    return blocks ? deliver(client, header, bare, sizeof bare, blocks) : 0;
  return deliver(client, header, client->outbox.bytes, client->outbox.size, blocks);
}

km_status km_client_add(km_client *client, const km_report_entry *entry,
                        const km_trial_result *trials, const int64_t *overlap_sums, km_error *err) {
  const km_job *job = client->job;
  km_buffer *outbox = &client->outbox;
  const size_t trials_size = entry->count * sizeof *trials;
  const size_t sums_size =
      sizeof *overlap_sums * km_overlap_sum_count(job->study, km_row_task(&job->work, entry->row),
                                                  entry->first, entry->count);
  if (client->entry_count == 0) outbox->size = sizeof(km_report_header);
  const size_t size = outbox->size + sizeof *entry + trials_size + sums_size;
  const km_status status = km_reserve(&outbox->bytes, &outbox->capacity, size, 1, err);
  if (status != KM_OK) return status;
  char *end = mempcpy(outbox->bytes + outbox->size, entry, sizeof *entry);
  memcpy(mempcpy(end, trials, trials_size), overlap_sums, sums_size);
  outbox->size = size;
  client->entry_count++;
  if (size > largest_outbox) send_outbox(client, NULL);
  return KM_OK;
}

size_t km_client_fetch(km_client *client, km_block blocks[KM_MOST_BLOCKS]) {
  return send_outbox(client, blocks);
}

void km_client_flush(km_client *client) { send_outbox(client, NULL); }

static bool has_halt(km_client *client) {
  int waiting = 0;
  if (!client->halted)
    MPI_Iprobe(0, KM_TAG_HALT, client->job->team.all, &waiting, MPI_STATUS_IGNORE);
  if (waiting) receive(client, KM_TAG_HALT, NULL, 0);
  return client->halted |= waiting;
}

bool km_client_poll(km_client *client) {
  const double now = km_now();
  if (now < client->polled_at + poll_interval) return client->stopping;
  client->polled_at = now;
  if (now > client->sent_at + report_interval) send_outbox(client, NULL);

  const km_job_options *options = &client->job->options;
  pthread_mutex_lock(&client->job->mutex);
  if (client->dispatcher)
    client->stopping |= km_dispatcher_serve(client->dispatcher);
  else
    client->stopping |=
        has_halt(client) || (options->should_stop && options->should_stop(options->context));
  pthread_mutex_unlock(&client->job->mutex);
  return client->stopping;
}

void km_client_close(km_client *client, km_status status, const km_error *err) {
  send_outbox(client, NULL);
  char report[sizeof(km_report_header) + sizeof *err];
  if (status != KM_OK) memcpy(report + sizeof(km_report_header), err, sizeof *err);
  deliver(client, (km_report_header){.is_last = true, .status = status}, report,
          status != KM_OK ? sizeof report : sizeof(km_report_header), NULL);
  if (!client->dispatcher && !client->halted) receive(client, KM_TAG_HALT, NULL, 0);
  free(client->outbox.bytes);
}
