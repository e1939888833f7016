#include "results/writer.h"

#include "base/allocation.h"
#include "base/file_system.h"
#include "ranks/agree.h"
#include "ranks/team.h"
#include "results/format/provenance.h"
#include "results/format/tables.h"
#include "results/raw_file.h"

#include <errno.h>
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
  int descriptor; /* This serves for fsync and reads, where MPI-IO cannot be relied on. */
  km_column_writer *columns;
  km_table trials;
  struct {
    km_dataset dataset;
    size_t owner;
  } latest[KM_ARRAY_KINDS]; /* Trials come task by task, so one of each kind is kept open. */
};

/* A stamp proves that a rank has opened the file that rank 0 prepared, and not an older one that
 * its node still finds under that name. It is the file's last provenance row: each run adds a row
 * with its host, process and time, so no older file has these bytes at this offset. Inode numbers
 * would not serve, because they are reused and on some file systems differ between nodes. */
typedef struct {
  size_t offset;
  char bytes[sizeof(km_provenance_entry)];
} file_stamp;

static km_status read_stamp(const char *path, file_stamp *stamp, km_error *err) {
  km_h5_file file;
  km_h5_open(&file, path, path, KM_H5_READ);
  stamp->offset = km_provenance_last_offset(&file);
  int *descriptor;
  if (km_h5_ok(&file) &&
      km_h5_check(&file, H5Fget_vfd_handle(file.id, H5P_DEFAULT, (void **)&descriptor), "/"))
    file.status = km_raw_read(&(km_raw_file){.descriptor = *descriptor, .name = path},
                              stamp->offset, stamp->bytes, sizeof stamp->bytes, &file.error);
  km_h5_close(&file);
  return km_h5_status(&file, err);
}

/* Returns 0 or an errno, which is ESTALE if the name leads to a file without the stamp. */
static int try_to_open(const file_stamp *stamp, const char *path, int *descriptor) {
  *descriptor = open(path, O_RDWR | O_CLOEXEC);
  if (*descriptor < 0) return errno;
  char found[sizeof stamp->bytes];
  const ssize_t size = pread(*descriptor, found, sizeof found, (off_t)stamp->offset);
  if (size == sizeof found && memcmp(found, stamp->bytes, sizeof found) == 0) return 0;
  const int code = size < 0 ? errno : ESTALE;
  close(*descriptor);
  *descriptor = -1;
  return code;
}

/* Opens `path` for writing, retrying until the name leads to the file that has the stamp. */
static km_status open_stamped(const file_stamp *stamp, const char *path, int *descriptor,
                              km_error *err) {
  int code = try_to_open(stamp, path, descriptor);
  for (int retry = 0; (code == ESTALE || code == ENOENT) && km_pause_before_retry(retry); retry++) {
    km_forget_name(path);
    code = try_to_open(stamp, path, descriptor);
  }
  if (code == 0) return KM_OK;
  char host[HOST_NAME_MAX + 1] = "";
  (void)gethostname(host, sizeof host - 1);
  const bool is_hidden = code == ESTALE || code == ENOENT;
  return km_fail(err, km_errno_status(code, KM_ERR_IO), "%s cannot write %s: %s%s", host, path,
                 code == ESTALE ? "it still finds an older file of that name" : strerror(code),
                 is_hidden ? ". It must be on a file system that all nodes share" : "");
}

/* Records a failure unless the file that MPI-IO has opened has the stamp. */
static void verify_stamp(const file_stamp *stamp, km_h5_file *file) {
  MPI_File *handle;
  if (!km_h5_ok(file) ||
      !km_h5_check(file, H5Fget_vfd_handle(file->id, H5P_DEFAULT, (void **)&handle), "/"))
    return;
  char found[sizeof stamp->bytes] = {0};
  if (MPI_File_read_at(*handle, (MPI_Offset)stamp->offset, found, sizeof found, MPI_BYTE,
                       MPI_STATUS_IGNORE) != MPI_SUCCESS ||
      memcmp(found, stamp->bytes, sizeof found) != 0)
    km_h5_fail(file, KM_ERR_TRANSIENT, "cannot write %s: MPI-IO has opened another file",
               file->name);
}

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
static km_status open_file(km_writer *writer, const file_stamp *stamp, const km_study *study,
                           km_error *err) {
  const MPI_Comm comm = writer->comm;
  km_writer_configure_mpi();

  /* ROMIO takes whatever precedes a colon in a path for the name of a file system. */
  char alias[32];
  snprintf(alias, sizeof alias, "/proc/self/fd/%d", writer->descriptor);
  const char *path = strchr(writer->path, ':') ? alias : writer->path;
  km_h5_open_parallel(&writer->file, path, writer->path, writer->descriptor, comm);
  verify_stamp(stamp, &writer->file);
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

/* Collective if the file is open. */
static void close_file(km_writer *writer) {
  for (km_array array = 0; array < KM_ARRAY_KINDS; array++)
    km_dataset_close(&writer->latest[array].dataset);
  km_table_close(&writer->trials);
  km_h5_close(&writer->file);
}

static void destroy_writer(km_writer *writer) {
  km_error unused;
  km_column_writer_close(writer->columns, &unused);
  close_file(writer);
  if (writer->descriptor >= 0) close(writer->descriptor);
  free(writer);
}

km_status km_writer_open(MPI_Comm comm, const char *path, const km_study *study, km_writer **out,
                         km_error *err) {
  *out = NULL;
  int rank;
  MPI_Comm_rank(comm, &rank);
  file_stamp stamp;
  km_status status = km_agree(comm, rank == 0 ? read_stamp(path, &stamp, err) : KM_OK, err);
  if (status != KM_OK) return status;
  MPI_Bcast(&stamp, sizeof stamp, MPI_BYTE, 0, comm);

  km_writer *writer = km_allocate(1, sizeof *writer, err);
  if (!writer) return km_agree(comm, KM_ERR_MEMORY, err);
  writer->comm = comm;
  snprintf(writer->path, sizeof writer->path, "%s", path);
  status = km_agree(comm, open_stamped(&stamp, path, &writer->descriptor, err), err);
  if (status == KM_OK) status = open_file(writer, &stamp, study, err);
  if (status == KM_OK)
    *out = writer;
  else
    destroy_writer(writer);
  return status;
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
