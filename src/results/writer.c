#include "results/writer.h"

#include "base/memory.h"
#include "ranks/agree.h"
#include "results/format/arrays.h"
#include "results/format/provenance.h"
#include "results/format/task_table.h"
#include "results/summary.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
  size_t row;
  km_outcome outcome;
} gathered_row;

struct km_writer {
  km_h5_file file;
  char path[PATH_MAX];
  int rank;
  int descriptor; /* For fsync and for reads, where MPI-IO cannot be relied on. */
  km_task_table table;
  km_dataset seconds;
  struct {
    km_dataset dataset;
    size_t owner;
  } latest[KM_ARRAY_KINDS]; /* Trials come task by task, so one of each kind is kept open. */
  gathered_row *gathered;
  size_t gathered_count, gathered_capacity;
};

static const km_dataset *find_array(km_writer *writer, km_array array, size_t owner) {
  km_dataset *dataset = &writer->latest[array].dataset;
  if (!dataset->file || writer->latest[array].owner != owner) {
    km_dataset_close(dataset);
    *dataset = km_array_open(&writer->file, array, owner);
    writer->latest[array].owner = owner;
  }
  return dataset;
}

/* Open MPI has three ways to keep a shared file pointer, which we never use. `lockedfile` aborts on
 * long paths, `individual` makes two files for each rank, and `sm` has a named semaphore that
 * outlives a kill. With all three excluded no file opens, so `sm` is allowed but given a priority
 * at which it is never chosen. Open MPI reads these when it opens its first file. */
void km_writer_configure_mpi(void) {
  if (getenv("OMPI_MCA_sharedfp")) return;
  setenv("OMPI_MCA_sharedfp", "sm", 1);
  setenv("OMPI_MCA_sharedfp_sm_priority", "-1", 0);
}

/* Collective. */
static km_status open_file(km_writer *writer, MPI_Comm comm, km_error *err) {
  km_writer_configure_mpi();

  /* ROMIO takes all before a colon for the name of a file system. */
  char alias[32];
  snprintf(alias, sizeof alias, "/proc/self/fd/%d", writer->descriptor);
  const char *path = strchr(writer->path, ':') ? alias : writer->path;
  km_h5_open_parallel(&writer->file, path, writer->path, writer->descriptor, comm);
  const km_status status = km_agree(comm, km_h5_status(&writer->file, err), err);
  if (status != KM_OK) return status;

  km_task_table_open(&writer->file, &writer->table);
  writer->seconds = km_dataset_open(&writer->file, "/tasks/seconds", H5T_NATIVE_DOUBLE);
  find_array(writer, KM_ARRAY_RHO, 0);
  find_array(writer, KM_ARRAY_EVALUATIONS, 0);
  return km_agree(comm, km_h5_status(&writer->file, err), err);
}

static km_status create_writer(const char *path, km_writer **out, km_error *err) {
  km_writer *writer = *out = km_allocate(1, sizeof *writer, err);
  if (!writer) return KM_ERR_MEMORY;
  snprintf(writer->path, sizeof writer->path, "%s", path);
  writer->descriptor = open(path, O_RDWR | O_CLOEXEC);
  if (writer->descriptor >= 0) return KM_OK;
  return km_fail(err, KM_ERR_IO, "cannot write %s: %s%s", path, strerror(errno),
                 errno == ENOENT ? ". It must be on a file system that all nodes share" : "");
}

/* Collective if the file is open. */
static void close_file(km_writer *writer) {
  for (km_array array = 0; array < KM_ARRAY_KINDS; array++)
    km_dataset_close(&writer->latest[array].dataset);
  km_dataset_close(&writer->seconds);
  km_task_table_close(&writer->table);
  km_h5_close(&writer->file);
}

static void destroy_writer(km_writer *writer) {
  if (!writer) return;
  close_file(writer);
  if (writer->descriptor >= 0) close(writer->descriptor);
  free(writer->gathered);
  free(writer);
}

km_status km_writer_open(MPI_Comm comm, const char *path, km_writer **out, km_error *err) {
  *out = NULL;
  km_writer *writer;
  km_status status = km_agree(comm, create_writer(path, &writer, err), err);
  if (status == KM_OK) status = open_file(writer, comm, err);
  if (status != KM_OK) {
    destroy_writer(writer);
    return status;
  }
  MPI_Comm_rank(comm, &writer->rank);
  *out = writer;
  return KM_OK;
}

km_status km_writer_close(km_writer *writer, km_error *err) {
  if (!writer) return KM_OK;
  km_h5_file *file = &writer->file;
  km_write_summaries(writer, err);
  if (writer->rank == 0) km_provenance_mark_end(file);
  close_file(writer);
  if (fsync(writer->descriptor) != 0)
    km_h5_fail(file, KM_ERR_IO, "cannot write %s: %s", writer->path, strerror(errno));
  const km_status status = km_h5_status(file, err);
  destroy_writer(writer);
  return status;
}

km_status km_write_patterns(km_writer *writer, size_t network, size_t first, size_t count,
                            const double *phases, km_error *err) {
  km_dataset_write(find_array(writer, KM_ARRAY_PATTERNS, network), first, count, phases);
  return km_h5_status(&writer->file, err);
}

km_status km_write_weights(km_writer *writer, size_t network, size_t first, size_t count,
                           const double complex *weights, km_error *err) {
  km_dataset_write(find_array(writer, KM_ARRAY_WEIGHTS, network), first, count, weights);
  return km_h5_status(&writer->file, err);
}

km_status km_write_states(km_writer *writer, km_trial_place place, const double *initial,
                          const double *final, km_error *err) {
  km_dataset_write(find_array(writer, KM_ARRAY_INITIAL, place.row), place.index, 1, initial);
  km_dataset_write(find_array(writer, KM_ARRAY_FINAL, place.row), place.index, 1, final);
  return km_h5_status(&writer->file, err);
}

km_status km_write_trial_overlaps(km_writer *writer, km_trial_place place, const float *overlaps,
                                  km_error *err) {
  km_dataset_write(find_array(writer, KM_ARRAY_TRIAL_OVERLAPS, place.row), place.index, 1,
                   overlaps);
  return km_h5_status(&writer->file, err);
}

km_status km_write_trials(km_writer *writer, km_trial_place first, size_t count, const double *rho,
                          const int64_t *evaluations, km_error *err) {
  const size_t start = first.trial_start + first.index;
  km_dataset_write(find_array(writer, KM_ARRAY_EVALUATIONS, 0), start, count, evaluations);
  km_dataset_write(find_array(writer, KM_ARRAY_RHO, 0), start, count, rho);
  return km_h5_status(&writer->file, err);
}

km_status km_write_seconds(km_writer *writer, size_t row, double seconds, km_error *err) {
  km_dataset_write(&writer->seconds, row, 1, &seconds);
  return km_h5_status(&writer->file, err);
}

static km_outcome outcome_of(const km_task *task, const km_task_record *record) {
  const size_t trials = km_task_trial_count(task);
  const km_summary summary = km_summarise(record->rho, trials, task->threshold);
  const km_network_record *network = &record->network;
  return (km_outcome){.R = summary.mean,
                      .R_sem = summary.standard_error,
                      .retrieved = summary.retrieved,
                      .evaluations = record->evaluations / (double)trials,
                      .seconds = record->seconds,
                      .residual = network->residual,
                      .rank = network->rank,
                      .sweeps = network->sweeps,
                      .converged = (int8_t)network->converged,
                      .builder = (int8_t)network->builder,
                      .kernel = (int8_t)network->kernel,
                      .done = 1};
}

km_status km_writer_finish_task(km_writer *writer, size_t row, const km_task *task,
                                const km_task_record *record, km_error *err) {
  if (record->overlaps)
    km_dataset_write(find_array(writer, KM_ARRAY_OVERLAPS, row), 0, (size_t)task->targets,
                     record->overlaps);
  km_status status = km_h5_status(&writer->file, err);
  if (status == KM_OK)
    status = km_reserve(&writer->gathered, &writer->gathered_capacity, writer->gathered_count + 1,
                        sizeof *writer->gathered, err);
  if (status == KM_OK)
    writer->gathered[writer->gathered_count++] = (gathered_row){row, outcome_of(task, record)};
  return status;
}

static int by_row(const void *a, const void *b) {
  const gathered_row *x = a, *y = b;
  return (x->row > y->row) - (x->row < y->row);
}

km_status km_write_summaries(km_writer *writer, km_error *err) {
  gathered_row *rows = writer->gathered;
  const size_t count = writer->gathered_count;
  if (count > 0) qsort(rows, count, sizeof *rows, by_row);
  for (size_t first = 0, length; first < count; first += length) {
    km_outcome adjacent[256];
    const size_t longest = km_min(KM_COUNT(adjacent), count - first);
    for (length = 0; length < longest && rows[first + length].row == rows[first].row + length;
         length++)
      adjacent[length] = rows[first + length].outcome;
    km_task_table_write(&writer->table, rows[first].row, length, adjacent);
  }
  writer->gathered_count = 0;
  return km_h5_status(&writer->file, err);
}

km_status km_read_trials(km_writer *writer, km_trial_place first, size_t count, double *rho,
                         int64_t *evaluations, km_error *err) {
  const size_t start = first.trial_start + first.index;
  km_dataset_read(find_array(writer, KM_ARRAY_RHO, 0), start, count, rho);
  km_dataset_read(find_array(writer, KM_ARRAY_EVALUATIONS, 0), start, count, evaluations);
  /* A kill may have come between a trial's two writes. */
  for (size_t i = 0; i < count && km_h5_ok(&writer->file); i++)
    if (isnan(rho[i])) evaluations[i] = 0;
  return km_h5_status(&writer->file, err);
}

km_status km_read_seconds(km_writer *writer, size_t row, double *seconds, km_error *err) {
  double stored = NAN;
  km_dataset_read(&writer->seconds, row, 1, &stored);
  *seconds = isnan(stored) ? 0 : stored;
  return km_h5_status(&writer->file, err);
}

km_status km_read_trial_overlaps(km_writer *writer, km_trial_place place, float *overlaps,
                                 km_error *err) {
  km_dataset_read(find_array(writer, KM_ARRAY_TRIAL_OVERLAPS, place.row), place.index, 1, overlaps);
  return km_h5_status(&writer->file, err);
}
