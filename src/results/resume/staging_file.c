#include "results/resume/staging_file.h"

#include "base/allocation.h"
#include "base/file_system.h"
#include "base/units.h"
#include "results/format/arrays.h"
#include "results/format/code.h"
#include "results/format/header.h"
#include "results/format/trial_table.h"
#include "results/raw_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

static size_t count_trials(const km_selection *selection) {
  size_t trials = 0;
  for (size_t row = 0; row < selection->row_count; row++)
    trials = km_plus(trials, km_task_trial_count(km_selection_task(selection, row)));
  return trials;
}

double km_staging_file_size(const km_selection *selection, size_t run_count) {
  enum { STRUCTURE = 48 << 10 };
  const km_study *study = selection->study;
  const size_t header = strlen(study->resolved) + strlen(study->defaults) +
                        study->extent_count * sizeof *study->extents;
  return STRUCTURE + (double)header + km_code_size(study->functions) +
         km_provenance_size(run_count) + km_fingerprints_size(study) + km_arrays_size(selection) +
         (double)selection->row_count * km_task_table_row_size(study) +
         (double)count_trials(selection) * km_trial_table_row_size(study);
}

static km_status check_space(const char *path, const char *folder, double bytes, km_error *err) {
  struct statvfs disk;
  /* Some network and user-space file systems report no size at all. */
  if (statvfs(folder, &disk) == 0 && disk.f_blocks > 0) {
    const double available = (double)disk.f_bavail * (double)disk.f_frsize;
    if (bytes > available)
      return km_fail(err, KM_ERR_IO,
                     "not enough space for %s: it needs %s, and the disk has %s free", path,
                     km_bytes_text(bytes).text, km_bytes_text(available).text);
  }
  struct rlimit limit;
  if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && bytes > (double)limit.rlim_cur)
    return km_fail(err, KM_ERR_IO, "not enough space for %s: it needs %s, and ulimit -f allows %s",
                   path, km_bytes_text(bytes).text, km_bytes_text((double)limit.rlim_cur).text);
  return KM_OK;
}

static km_status create_file(km_staging_file *staging, const char *path, double bytes,
                             km_error *err) {
  km_paths *paths = &staging->paths;
  km_status status = km_paths_find(path, paths, err);
  if (status == KM_OK) status = km_paths_create_folder(paths, err);
  if (status != KM_OK) return status;
  unlink(paths->staging);
  status = check_space(path, paths->folder, bytes, err);
  if (status != KM_OK) return status;

  /* A rename would get past the protection of a file that was made read-only. */
  if (!paths->exists || access(paths->file, W_OK) == 0)
    staging->descriptor = open(paths->staging, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (staging->descriptor < 0) return km_fail_with_errno("write", path, err);
  /* Not every file system has permissions to keep. */
  struct stat old;
  if (stat(paths->file, &old) == 0) (void)fchmod(staging->descriptor, (old.st_mode & 0777) | 0600);
  /* HDF5 makes a file in hundreds of small writes, which a slow file system makes long. */
  km_h5_open(&staging->file, paths->staging, path,
             bytes < 16 * 0x1p20 ? KM_H5_CREATE_IN_MEMORY : KM_H5_CREATE);
  return km_h5_status(&staging->file, err);
}

static void lay_out(km_staging_file *staging, const km_provenance *provenance) {
  km_h5_file *file = &staging->file;
  const km_selection *selection = staging->selection;
  km_header_write(file, selection);
  km_provenance_create(file, provenance);
  km_fingerprints_create(file, selection->study);
  km_task_table_create(file, selection);
  km_trial_table_create(file, selection->study, count_trials(selection));
  km_arrays_create(file, selection);

  staging->trial_start = km_h5_allocate(file, selection->row_count, sizeof *staging->trial_start);
  staging->rows = km_h5_allocate(file, selection->row_count, sizeof *staging->rows);
  staging->has_network = km_h5_allocate(file, selection->study->network_count, sizeof(bool));
  for (size_t row = 0, start = 0; row < selection->row_count && km_h5_ok(file); row++) {
    staging->rows[row] = km_task_row_pending();
    staging->trial_start[row] = start;
    start += km_task_trial_count(km_selection_task(selection, row));
  }
  staging->fingerprints = km_fingerprints_read(file, selection->study);
}

km_status km_staging_file_create(const char *path, const km_selection *selection,
                                 const km_provenance *provenance, km_staging_file **out,
                                 km_error *err) {
  *out = NULL;
  km_staging_file *staging = km_allocate(1, sizeof *staging, err);
  if (!staging) return KM_ERR_MEMORY;
  staging->selection = selection;
  staging->descriptor = -1;
  km_status status =
      create_file(staging, path, km_staging_file_size(selection, provenance->count), err);
  if (status == KM_OK) {
    lay_out(staging, provenance);
    status = km_h5_status(&staging->file, err);
  }
  if (status == KM_OK)
    *out = staging;
  else
    km_staging_file_destroy(staging);
  return status;
}

/* Sends whatever HDF5 has yet to write to memory instead of the disk. */
static void divert_writes(const km_h5_file *file) {
  void *descriptor;
  const int sink = memfd_create("kuramem-discard", MFD_CLOEXEC);
  if (sink < 0) return;
  if (H5Fget_vfd_handle(file->id, H5P_DEFAULT, &descriptor) >= 0) dup2(sink, *(int *)descriptor);
  close(sink);
}

/* HDF5 writes its metadata on closing, and if the disk is full then, it crashes when the program
 * exits. So that space is reserved first, and after a failure the writes are discarded. */
static void close_file(km_staging_file *staging) {
  km_h5_file *file = &staging->file;
  hsize_t size = 0;
  if (file->id > 0 && file->mode == KM_H5_CREATE) {
    if (km_h5_check(file, H5Fget_filesize(file->id, &size), "/") &&
        fallocate(staging->descriptor, FALLOC_FL_KEEP_SIZE, 0, (off_t)size) != 0 &&
        (errno == ENOSPC || errno == EDQUOT))
      km_h5_fail_to_write(file);
    if (!km_h5_ok(file)) divert_writes(file);
  }
  km_h5_close(file);
}

static void close_and_write_image(km_staging_file *staging) {
  km_h5_file *file = &staging->file;
  km_h5_check(file, H5Fflush(file->id, H5F_SCOPE_LOCAL), "/");
  const ssize_t size = H5Fget_file_image(file->id, NULL, 0);
  km_h5_check(file, size, "/");
  km_h5_close(file);
  const km_raw_file raw = {.descriptor = staging->descriptor, .name = file->name};
  if (km_h5_ok(file)) file->status = km_raw_write(&raw, 0, file->image, (size_t)size, &file->error);
}

/* Makes the rename durable, where the file system can. */
static void sync_folder(const char *path) {
  const int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder < 0) return;
  (void)fsync(folder);
  close(folder);
}

static void remove_staging_name(km_staging_file *staging) {
  if (staging->descriptor < 0) return;
  close(staging->descriptor);
  staging->descriptor = -1;
  unlink(staging->paths.staging);
}

/* Only the server knows for certain that a name is free, and a link to a name that is taken fails
 * there. Some file systems have no links. */
static void move_into_place(km_staging_file *staging, bool may_replace) {
  const km_paths *paths = &staging->paths;
  if (!may_replace && link(paths->staging, paths->file) == 0) return;
  if (!may_replace && errno == EEXIST)
    km_h5_fail(&staging->file, KM_ERR_TRANSIENT, "%s exists, although this node did not see it",
               staging->file.name);
  else if ((!may_replace && km_errno_status(errno, KM_OK) != KM_OK) ||
           rename(paths->staging, paths->file) != 0)
    km_h5_fail_to_write(&staging->file);
}

km_status km_staging_file_commit(km_staging_file *staging, bool may_replace, km_error *err) {
  km_task_table table;
  km_task_table_open(&staging->file, &staging->selection->study->measures, &table);
  km_task_table_write(&table, 0, staging->selection->row_count, staging->rows);
  km_task_table_close(&table);
  km_dataset fingerprints = km_fingerprints_open(&staging->file);
  if (fingerprints.file)
    km_dataset_write(&fingerprints, 0, fingerprints.rows, staging->fingerprints);
  km_dataset_close(&fingerprints);
  if (staging->file.mode == KM_H5_CREATE_IN_MEMORY) close_and_write_image(staging);
  close_file(staging);
  if (km_h5_ok(&staging->file) && fsync(staging->descriptor) != 0)
    km_h5_fail_to_write(&staging->file);
  if (km_h5_ok(&staging->file)) move_into_place(staging, may_replace);
  remove_staging_name(staging);
  if (km_h5_ok(&staging->file)) sync_folder(staging->paths.folder);
  return km_h5_status(&staging->file, err);
}

void km_staging_file_destroy(km_staging_file *staging) {
  if (!staging) return;
  close_file(staging);
  remove_staging_name(staging);
  if (staging->file.image) H5free_memory(staging->file.image);
  free(staging->trial_start);
  free(staging->rows);
  free(staging->has_network);
  free(staging->fingerprints);
  free(staging);
}
