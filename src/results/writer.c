#include "results/writer.h"

#include "base/allocation.h"
#include "ranks/agree.h"
#include "ranks/team.h"
#include "results/format/trial_table.h"
#include "results/raw_file.h"
#include "results/stamp.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct km_writer {
  km_h5_file file;
  char path[PATH_MAX];
  MPI_Comm comm;
  bool has_foreign_writes; /* This is rank 0, and other ranks write arrays. */
  bool spans_nodes, has_cached_arrays;
  int descriptor; /* For fsync and for reads, where MPI-IO cannot be relied on. */
  km_column_writer *columns;
  km_trial_table trials;
  struct {
    km_dataset dataset;
    size_t owner;
  } latest[KM_ARRAY_KINDS]; /* Trials come task by task, so one of each kind is kept open. */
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
static km_status open_file(km_writer *writer, const km_stamp *stamp, const km_study *study,
                           km_error *err) {
  const MPI_Comm comm = writer->comm;
  km_writer_configure_mpi();

  /* ROMIO takes all before a colon for the name of a file system. */
  char alias[32];
  snprintf(alias, sizeof alias, "/proc/self/fd/%d", writer->descriptor);
  const char *path = strchr(writer->path, ':') ? alias : writer->path;
  km_h5_open_parallel(&writer->file, path, writer->path, writer->descriptor, comm);
  km_stamp_verify(stamp, &writer->file);
  km_status status = km_agree(comm, km_h5_status(&writer->file, err), err);
  if (status != KM_OK) return status;

  km_trial_table_open(&writer->file, &study->measures, &writer->trials);
  km_team team;
  km_team_open(comm, &team);
  writer->spans_nodes = team.node_size < team.size;
  writer->has_foreign_writes = team.rank == 0 && team.size > 1 && study->save;
  status = km_h5_status(&writer->file, err);
  if (status == KM_OK && team.rank == 0)
    status =
        km_column_writer_create(&writer->file, study, writer->spans_nodes, &writer->columns, err);
  km_team_close(&team);
  return km_agree(comm, status, err);
}

/* Collective. */
static km_status share_stamp(MPI_Comm comm, const char *path, km_stamp *stamp, km_error *err) {
  int rank;
  MPI_Comm_rank(comm, &rank);
  const km_status status = km_agree(comm, rank == 0 ? km_stamp_read(path, stamp, err) : KM_OK, err);
  if (status == KM_OK) MPI_Bcast(stamp, sizeof *stamp, MPI_BYTE, 0, comm);
  return status;
}

static km_status create_writer(MPI_Comm comm, const char *path, const km_stamp *stamp,
                               km_writer **out, km_error *err) {
  km_writer *writer = *out = km_allocate(1, sizeof *writer, err);
  if (!writer) return KM_ERR_MEMORY;
  writer->comm = comm;
  snprintf(writer->path, sizeof writer->path, "%s", path);
  return km_stamp_open(stamp, path, &writer->descriptor, err);
}

/* Collective if the file is open. */
static void close_file(km_writer *writer) {
  for (km_array array = 0; array < KM_ARRAY_KINDS; array++)
    km_dataset_close(&writer->latest[array].dataset);
  km_trial_table_close(&writer->trials);
  km_h5_close(&writer->file);
}

static void destroy_writer(km_writer *writer) {
  if (!writer) return;
  km_error unused;
  km_column_writer_close(writer->columns, &unused);
  close_file(writer);
  if (writer->descriptor >= 0) close(writer->descriptor);
  free(writer);
}

km_status km_writer_open(MPI_Comm comm, const char *path, const km_study *study, km_writer **out,
                         km_error *err) {
  *out = NULL;
  km_writer *writer = NULL;
  km_stamp stamp;
  km_status status = share_stamp(comm, path, &stamp, err);
  if (status == KM_OK)
    status = km_agree(comm, create_writer(comm, path, &stamp, &writer, err), err);
  if (status == KM_OK) status = open_file(writer, &stamp, study, err);
  if (status != KM_OK) {
    destroy_writer(writer);
    return status;
  }
  *out = writer;
  return KM_OK;
}

static void store_columns(km_writer *writer) {
  if (!writer->columns) return;
  km_error err;
  const km_status stored = km_column_writer_close(writer->columns, &err);
  if (stored != KM_OK) km_h5_fail(&writer->file, stored, "%s", err.message);
  writer->columns = NULL;
  km_provenance_mark_end(&writer->file);
}

km_status km_writer_finish(km_writer *writer, km_error *err) {
  store_columns(writer);
  if (fsync(writer->descriptor) != 0) km_h5_fail_to_write(&writer->file);
  return km_agree(writer->comm, km_h5_status(&writer->file, err), err);
}

km_status km_writer_close(km_writer *writer, km_error *err) {
  if (!writer) return KM_OK;
  store_columns(writer);
  close_file(writer);
  const km_status status = km_writer_finish(writer, err);
  /* Rank 0 may now copy the arrays into a grown file. Its node must not take them from pages that
   * it cached before other nodes wrote them. */
  if (writer->has_foreign_writes)
    (void)posix_fadvise(writer->descriptor, 0, 0, POSIX_FADV_DONTNEED);
  destroy_writer(writer);
  return status;
}

km_status km_write_array(km_writer *writer, km_array array, size_t owner, size_t first,
                         size_t count, const void *rows, km_error *err) {
  km_dataset_write(find_array(writer, array, owner), first, count, rows);
  writer->has_cached_arrays = true;
  return km_h5_status(&writer->file, err);
}

km_status km_writer_secure_arrays(km_writer *writer, km_error *err) {
  if (!writer || !writer->has_cached_arrays) return KM_OK;
  const km_raw_file file = {writer->descriptor, writer->path, .spans_nodes = writer->spans_nodes};
  const km_status status = km_raw_order_writes(&file, err);
  writer->has_cached_arrays = status != KM_OK;
  return status;
}

km_column_writer *km_writer_columns(const km_writer *writer) { return writer->columns; }

km_status km_read_trials(km_writer *writer, size_t first, size_t count, km_trial_result *trials,
                         km_error *err) {
  km_trial_table_read(&writer->trials, first, count, trials);
  return km_h5_status(&writer->file, err);
}

km_status km_read_array(km_writer *writer, km_array array, size_t owner, size_t first, size_t count,
                        void *rows, km_error *err) {
  km_dataset_read(find_array(writer, array, owner), first, count, rows);
  return km_h5_status(&writer->file, err);
}
