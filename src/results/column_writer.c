#include "results/column_writer.h"

#include "base/allocation.h"
#include "results/format/arrays.h"
#include "results/format/fingerprints.h"
#include "results/format/tables.h"
#include "results/row_batch.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* A batch is stored after this time, or once it has this many rows, which still fit the cache. */
static const long batch_nanoseconds = 200000000;
enum { BATCH_ROWS = 1 << 15 };

typedef struct {
  km_row_batch fingerprints, trials, overlaps, tasks;
  size_t rows;
} batch;

struct km_column_writer {
  km_raw_file file;
  km_raw_table trials, tasks;
  size_t seconds_at, *overlaps_at; /* The file offsets of `seconds` and of each task's overlaps. */
  size_t fingerprints_at;          /* This offset is valid only if the file has fingerprints. */

  pthread_t thread;
  pthread_mutex_t mutex; /* The mutex guards the members below it. */
  pthread_cond_t wake;
  batch queued;
  bool closing;
  km_status status;
  km_error error;
};

static size_t offset_of(const km_dataset *dataset) {
  const haddr_t offset = dataset->id > 0 ? H5Dget_offset(dataset->id) : HADDR_UNDEF;
  if (offset == HADDR_UNDEF && dataset->rows > 0) km_h5_reject(dataset->file, dataset->name);
  return offset;
}

/* Bytes are written in place, so the file must hold them just as this machine does. */
static void add_column(km_raw_table *table, bool is_mark, const km_dataset *dataset,
                       km_raw_column column) {
  if (!km_h5_ok(dataset->file)) return;
  const hid_t type = H5Dget_type(dataset->id);
  if (H5Tequal(type, km_h5_type(dataset->file, column.cell)) <= 0)
    km_h5_reject(dataset->file, dataset->name);
  H5Tclose(type);
  column.file_offset = offset_of(dataset);
  km_raw_table_add(table, column, is_mark);
}

static void find_columns(km_column_writer *writer, km_h5_file *file, const km_study *study) {
  km_table tasks, trials;
  km_task_table_open(file, &study->measures, &tasks);
  km_trial_table_open(file, &study->measures, &trials);
  for (size_t k = 0; k < tasks.outputs.count && km_h5_ok(file); k++) {
    const km_output *output = &tasks.outputs.rows[k];
    if (output->of_search && !tasks.columns[k].file && !trials.columns[k].file) continue;
    if ((output->name && !tasks.columns[k].file) ||
        (output->trial_label && !trials.columns[k].file)) {
      km_h5_reject(file, output->name ? output->name : output->member.name);
      break;
    }
    if (output->name)
      add_column(
          &writer->tasks, k == KM_OUTPUT_DONE, &tasks.columns[k],
          (km_raw_column){output->cell, KM_CELL_FLOAT64, .member_offset = k * sizeof(double)});
    if (output->trial_label)
      add_column(&writer->trials, k == KM_OUTPUT_R, &trials.columns[k],
                 (km_raw_column){output->member.cell, output->member.cell,
                                 .member_offset = output->member.offset});
  }
  writer->seconds_at = offset_of(&tasks.columns[KM_OUTPUT_SECONDS]);
  km_dataset fingerprints = km_fingerprints_open(file);
  writer->fingerprints_at = offset_of(&fingerprints);
  km_dataset_close(&fingerprints);

  const size_t rows = study->save & KM_SAVE_OVERLAPS ? tasks.columns[0].rows : 0;
  writer->overlaps_at = km_h5_allocate(file, rows, sizeof *writer->overlaps_at);
  for (size_t row = 0; row < rows && km_h5_ok(file); row++) {
    km_dataset means = km_array_open(file, KM_ARRAY_OVERLAPS, row);
    writer->overlaps_at[row] = offset_of(&means);
    km_dataset_close(&means);
  }
  km_table_close(&tasks);
  km_table_close(&trials);
}

static size_t fingerprint_at(const km_column_writer *writer, size_t network) {
  return writer->fingerprints_at + network * sizeof(km_fingerprint);
}

static km_status store(const km_column_writer *writer, batch *b, km_error *err) {
  km_status status = KM_OK;
  for (size_t k = 0; k < b->fingerprints.count && status == KM_OK; k++) {
    const km_row_run *run = &b->fingerprints.runs[k];
    status = km_raw_write(&writer->file, fingerprint_at(writer, run->first), run->cells,
                          sizeof(km_fingerprint), err);
  }
  if (status == KM_OK) status = km_row_batch_store(&b->trials, &writer->trials, &writer->file, err);
  for (size_t k = 0; k < b->overlaps.count && status == KM_OK; k++) {
    const km_row_run *means = &b->overlaps.runs[k];
    status = km_raw_write(&writer->file, writer->overlaps_at[means->first], means->cells,
                          means->count * sizeof(double), err);
  }
  return status == KM_OK ? km_row_batch_store(&b->tasks, &writer->tasks, &writer->file, err)
                         : status;
}

static void wait_for_next_batch(km_column_writer *writer) {
  struct timespec until;
  clock_gettime(CLOCK_REALTIME, &until);
  const long nanoseconds = until.tv_nsec + batch_nanoseconds;
  until = (struct timespec){until.tv_sec + nanoseconds / 1000000000, nanoseconds % 1000000000};
  if (!writer->closing && writer->queued.rows < BATCH_ROWS)
    pthread_cond_timedwait(&writer->wake, &writer->mutex, &until);
}

static void *store_batches(void *context) {
  km_column_writer *writer = context;
  pthread_mutex_lock(&writer->mutex);
  for (bool last = false; !last;) {
    wait_for_next_batch(writer);
    last = writer->closing;
    batch b = writer->queued;
    writer->queued = (batch){0};
    const bool sound = writer->status == KM_OK;
    pthread_mutex_unlock(&writer->mutex);

    km_error err;
    const km_status status = sound ? store(writer, &b, &err) : KM_OK;
    km_row_batch_clear(&b.fingerprints);
    km_row_batch_clear(&b.trials);
    km_row_batch_clear(&b.overlaps);
    km_row_batch_clear(&b.tasks);

    pthread_mutex_lock(&writer->mutex);
    if (status != KM_OK) writer->status = km_fail(&writer->error, status, "%s", err.message);
  }
  pthread_mutex_unlock(&writer->mutex);
  return NULL;
}

static void destroy(km_column_writer *writer) {
  pthread_mutex_destroy(&writer->mutex);
  pthread_cond_destroy(&writer->wake);
  free(writer->overlaps_at);
  free(writer);
}

km_status km_column_writer_create(km_h5_file *file, const km_study *study, bool spans_nodes,
                                  km_column_writer **out, km_error *err) {
  *out = NULL;
  km_column_writer *writer = km_allocate(1, sizeof *writer, err);
  if (!writer) return KM_ERR_MEMORY;
  *writer = (km_column_writer){
      .file = {file->descriptor, file->name, .exclusive = !study->save, .spans_nodes = spans_nodes},
      .mutex = PTHREAD_MUTEX_INITIALIZER,
      .wake = PTHREAD_COND_INITIALIZER};
  find_columns(writer, file, study);
  km_status status = km_h5_status(file, err);
  if (status == KM_OK && pthread_create(&writer->thread, NULL, store_batches, writer) != 0)
    status = km_fail(err, KM_ERR_MEMORY, "cannot start the thread that writes %s", file->name);
  if (status == KM_OK)
    *out = writer;
  else
    destroy(writer);
  return status;
}

km_status km_column_writer_close(km_column_writer *writer, km_error *err) {
  if (!writer) return KM_OK;
  pthread_mutex_lock(&writer->mutex);
  writer->closing = true;
  pthread_cond_signal(&writer->wake);
  pthread_mutex_unlock(&writer->mutex);
  pthread_join(writer->thread, NULL);
  const km_status status = km_column_writer_status(writer, err);
  destroy(writer);
  return status;
}

km_status km_column_writer_status(km_column_writer *writer, km_error *err) {
  pthread_mutex_lock(&writer->mutex);
  const km_status status = writer->status;
  if (status != KM_OK) *err = writer->error;
  pthread_mutex_unlock(&writer->mutex);
  return status;
}

/* Takes ownership of `cells`. NULL means that their allocation failed and has set `err`. */
static km_status queue(km_column_writer *writer, km_row_batch *rows, size_t first, size_t count,
                       void *cells, km_error *err) {
  pthread_mutex_lock(&writer->mutex);
  const km_status status = cells ? km_row_batch_add(rows, first, count, cells, err) : KM_ERR_MEMORY;
  if (status != KM_OK) writer->status = km_fail(&writer->error, status, "%s", err->message);
  writer->queued.rows += count;
  if (writer->queued.rows >= BATCH_ROWS) pthread_cond_signal(&writer->wake);
  pthread_mutex_unlock(&writer->mutex);
  return km_column_writer_status(writer, err);
}

km_status km_write_trials(km_column_writer *writer, size_t first, size_t count, const void *trials,
                          size_t trial_size, km_error *err) {
  if (trial_size < writer->trials.record_size)
    return km_fail(err, KM_ERR_INPUT, "%s is damaged: /trials has results that its study lacks",
                   writer->file.name);
  return queue(writer, &writer->queued.trials, first, count,
               km_raw_table_cells(&writer->trials, trials, count, trial_size, err), err);
}

km_status km_write_task(km_column_writer *writer, size_t row, const km_task_row *cells,
                        km_error *err) {
  return queue(writer, &writer->queued.tasks, row, 1,
               km_raw_table_cells(&writer->tasks, cells, 1, sizeof *cells, err), err);
}

km_status km_write_overlap_means(km_column_writer *writer, size_t row, double *means, size_t count,
                                 km_error *err) {
  return queue(writer, &writer->queued.overlaps, row, count, means, err);
}

km_status km_write_fingerprint(km_column_writer *writer, size_t network,
                               const km_fingerprint *fingerprint, km_error *err) {
  km_fingerprint *copy = km_allocate(1, sizeof *copy, err);
  if (copy) *copy = *fingerprint;
  return queue(writer, &writer->queued.fingerprints, network, 1, copy, err);
}

km_status km_read_fingerprint(km_column_writer *writer, size_t network, km_fingerprint *fingerprint,
                              km_error *err) {
  return km_raw_read(&writer->file, fingerprint_at(writer, network), fingerprint,
                     sizeof *fingerprint, err);
}

km_status km_read_seconds(km_column_writer *writer, size_t row, double *seconds, km_error *err) {
  double stored = NAN;
  const km_status status = km_raw_read(&writer->file, writer->seconds_at + row * sizeof stored,
                                       &stored, sizeof stored, err);
  *seconds = isnan(stored) ? 0 : stored;
  return status;
}
