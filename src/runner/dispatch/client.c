#include "runner/dispatch/client.h"

#include "base/allocation.h"
#include "base/clock.h"
#include "ranks/agree.h"

#include <stdlib.h>
#include <string.h>

static const double poll_interval = 0.005, report_interval = 0.25;
static const size_t largest_outbox = 1 << 20; /* Bytes past which a report is sent at once. */

static void deliver(km_client *client, km_report_header header, char *report, size_t size) {
  const MPI_Comm comm = client->job->team.all;
  const bool asks = header.request.want != KM_WANTS_NOTHING;
  memcpy(report, &header, sizeof header);
  if (!header.asks_admission) client->sent_at = km_now(); /* Such a report carries no results. */
  if (client->dispatcher) {
    pthread_mutex_lock(&client->job->mutex);
    const size_t count = km_dispatcher_receive(client->dispatcher, report, client->reply);
    pthread_mutex_unlock(&client->job->mutex);
    if (asks) client->reply_count = count;
    return;
  }
  if (asks)
    MPI_Irecv(client->reply, sizeof client->reply, MPI_BYTE, 0, KM_TAG_BLOCKS, comm,
              &client->receiving);
  client->awaits_reply |= asks;
  MPI_Request sending;
  MPI_Isend(report, (int)size, MPI_BYTE, 0, KM_TAG_REPORT, comm, &sending);
  km_wait(&sending, MPI_STATUS_IGNORE);
}

static void await_reply(km_client *client) {
  if (!client->awaits_reply) return;
  MPI_Status status;
  int size;
  km_wait(&client->receiving, &status);
  MPI_Get_count(&status, MPI_BYTE, &size);
  client->reply_count = (size_t)size / sizeof(km_block);
  client->awaits_reply = false;
}

static void send_outbox(km_client *client, km_request request) {
  km_error err;
  const km_status secured =
      client->entry_count > 0 ? km_writer_secure_arrays(client->job->writer, &err) : KM_OK;
  if (secured != KM_OK) client->entry_count = 0; /* A later run repeats these trials. */
  km_client_halt_all(client, secured, &err);
  const km_report_header header = {.request = request, .entry_count = client->entry_count};
  char bare[sizeof header];
  client->entry_count = 0;
  if (header.entry_count > 0)
    deliver(client, header, client->outbox.bytes, client->outbox.size);
  else if (request.want != KM_WANTS_NOTHING)
    deliver(client, header, bare, sizeof bare);
}

void km_client_flush(km_client *client) { send_outbox(client, (km_request){0}); }

km_status km_client_add(km_client *client, const km_report_entry *entry,
                        const km_trial_result *trials, const int64_t *overlap_sums, km_error *err) {
  km_buffer *outbox = &client->outbox;
  if (client->entry_count == 0) outbox->size = sizeof(km_report_header);
  const size_t size = outbox->size + km_report_entry_size(&client->job->work, entry);
  const km_status status =
      km_reserve(&outbox->bytes, &outbox->capacity, size + sizeof *trials, 1, err);
  if (status != KM_OK) return status;
  char *end = mempcpy(outbox->bytes + outbox->size, entry, sizeof *entry);
  const size_t trial_size = km_trial_size(client->job->study);
  /* Copying a fixed size is quicker. What comes next overwrites the excess bytes. */
  for (size_t k = 0; k < entry->count; k++, end += trial_size)
    memcpy(end, &trials[k], sizeof *trials);
  if (end < outbox->bytes + size) memcpy(end, overlap_sums, (size_t)(outbox->bytes + size - end));
  outbox->size = size;
  client->entry_count++;
  if (size > largest_outbox) km_client_flush(client);
  return KM_OK;
}

void km_client_ask_ahead(km_client *client, km_request request) {
  request.want = KM_WANTS_TRIALS_AHEAD;
  send_outbox(client, request);
}

size_t km_client_fetch(km_client *client, km_request request, km_block blocks[KM_MOST_BLOCKS]) {
  await_reply(client);
  if (client->reply_count == 0) send_outbox(client, request);
  await_reply(client);
  const size_t count = client->reply_count;
  memcpy(blocks, client->reply, count * sizeof *blocks);
  client->reply_count = 0;
  return count;
}

void km_client_drop_reply(km_client *client) {
  await_reply(client);
  client->reply_count = 0;
}

/* On rank 0, serves the other ranks. Returns whether all have been told to halt. */
static bool serve(km_client *client) {
  pthread_mutex_lock(&client->job->mutex);
  const bool is_halted = km_dispatcher_serve(client->dispatcher);
  pthread_mutex_unlock(&client->job->mutex);
  return is_halted;
}

static void receive(km_client *client, int tag, void *data, int count, MPI_Datatype type) {
  MPI_Request request;
  MPI_Irecv(data, count, type, 0, tag, client->job->team.all, &request);
  km_wait(&request, MPI_STATUS_IGNORE);
}

bool km_client_ask_admission(km_client *client, const km_built_network *built) {
  char report[sizeof(km_report_header) + sizeof *built];
  memcpy(report + sizeof(km_report_header), built, sizeof *built);
  deliver(client, (km_report_header){.asks_admission = true}, report, sizeof report);
  if (client->dispatcher) return !serve(client);
  bool is_admitted = false;
  receive(client, KM_TAG_ADMISSION, &is_admitted, 1, MPI_C_BOOL);
  return is_admitted;
}

static void receive_halt(km_client *client) {
  receive(client, KM_TAG_HALT, NULL, 0, MPI_BYTE);
  client->halted = client->stopping = true;
}

/* Looks for a halt from rank 0, and tells rank 0 at once of a stop request on this rank. */
static void look_for_stop(km_client *client) {
  int waiting = 0;
  if (!client->halted)
    MPI_Iprobe(0, KM_TAG_HALT, client->job->team.all, &waiting, MPI_STATUS_IGNORE);
  if (waiting) receive_halt(client);
  const km_job_options *options = &client->job->options;
  if (!client->stopping && options->should_stop && options->should_stop(options->context))
    km_client_halt_all(client, KM_STOPPED, &(km_error){"stopped"});
}

bool km_client_poll(km_client *client) {
  const double now = km_now();
  if (now < client->polled_at + poll_interval) return client->stopping;
  client->polled_at = now;
  if (now > client->sent_at + report_interval) km_client_flush(client);
  if (client->dispatcher)
    client->stopping |= serve(client);
  else
    look_for_stop(client);
  return client->stopping;
}

void km_client_wait_for(km_client *client, MPI_Comm comm) {
  km_client_flush(client);
  MPI_Request barrier;
  MPI_Ibarrier(comm, &barrier);
  const double since = km_now();
  for (int done = 0; MPI_Test(&barrier, &done, MPI_STATUS_IGNORE), !done; km_nap(since))
    km_client_poll(client);
  /* Poll once more: the last ranks have just reported, and rank 0 may start a long build now. */
  client->polled_at = 0;
  km_client_poll(client);
}

void km_client_halt_all(km_client *client, km_status status, const km_error *err) {
  if (status == KM_OK) return;
  client->stopping = true;
  char report[sizeof(km_report_header) + sizeof *err];
  memcpy(report + sizeof(km_report_header), err, sizeof *err);
  /* A stop may come while rank 0 waits for this rank in a collective. So its report omits the
   * message, which makes it short enough for any MPI to send without waiting for the receiver. */
  deliver(client, (km_report_header){.status = status}, report,
          status == KM_STOPPED ? sizeof(km_report_header) : sizeof report);
}

void km_client_close(km_client *client) {
  km_client_flush(client);
  char report[sizeof(km_report_header)];
  deliver(client, (km_report_header){.is_last = true}, report, sizeof report);
  if (!client->dispatcher && !client->halted) receive_halt(client);
  free(client->outbox.bytes);
}
