#include "results/writer.h"

#include "base/memory.h"
#include "ranks/agree.h"
#include "results/format/provenance.h"
#include "results/format/task_table.h"
#include "results/format/trial_table.h"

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
  km_task_row cells;
} gathered_row;

struct km_writer {
  km_h5_file file;
  char path[PATH_MAX];
  int rank;
  int descriptor; /* For fsync and for reads, where MPI-IO cannot be relied on. */
  km_task_table table;
  km_trial_table trials;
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
  km_trial_table_open(&writer->file, &writer->trials);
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
  km_trial_table_close(&writer->trials);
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

km_status km_write_array(km_writer *writer, km_array array, size_t owner, size_t first,
                         size_t count, const void *rows, km_error *err) {
  km_dataset_write(find_array(writer, array, owner), first, count, rows);
  return km_h5_status(&writer->file, err);
}

km_status km_write_trials(km_writer *writer, size_t first, size_t count,
                          const km_trial_result *trials, km_error *err) {
  km_trial_table_write(&writer->trials, first, count, trials);
  return km_h5_status(&writer->file, err);
}

km_status km_write_seconds(km_writer *writer, size_t row, double seconds, km_error *err) {
  km_dataset_write(&writer->table.columns[KM_OUTPUT_SECONDS], row, 1, &seconds);
  return km_h5_status(&writer->file, err);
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
  gathered_row finished = {.row = row};
  if (status == KM_OK) status = km_task_row_of(task, record, &finished.cells, err);
  if (status == KM_OK) writer->gathered[writer->gathered_count++] = finished;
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
    km_task_row adjacent[256];
    const size_t longest = km_min(KM_COUNT(adjacent), count - first);
    for (length = 0; length < longest && rows[first + length].row == rows[first].row + length;
         length++)
      adjacent[length] = rows[first + length].cells;
    km_task_table_write(&writer->table, rows[first].row, length, adjacent);
  }
  writer->gathered_count = 0;
  return km_h5_status(&writer->file, err);
}

km_status km_read_trials(km_writer *writer, size_t first, size_t count, km_trial_result *trials,
                         km_error *err) {
  km_trial_table_read(&writer->trials, first, count, trials);
  return km_h5_status(&writer->file, err);
}

km_status km_read_seconds(km_writer *writer, size_t row, double *seconds, km_error *err) {
  double stored = NAN;
  km_dataset_read(&writer->table.columns[KM_OUTPUT_SECONDS], row, 1, &stored);
  *seconds = isnan(stored) ? 0 : stored;
  return km_h5_status(&writer->file, err);
}

km_status km_read_array(km_writer *writer, km_array array, size_t owner, size_t first, size_t count,
                        void *rows, km_error *err) {
  km_dataset_read(find_array(writer, array, owner), first, count, rows);
  return km_h5_status(&writer->file, err);
}
