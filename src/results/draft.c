#include "results/draft.h"

#include "base/memory.h"
#include "base/units.h"
#include "results/header.h"
#include "results/layout.h"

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

double km_draft_size(const km_selection *selection, size_t run_count) {
  enum { STRUCTURE = 48 << 10 };
  const km_study *study = selection->study;
  const size_t header = strlen(study->resolved) + strlen(study->defaults) +
                        study->extent_count * sizeof *study->extents;
  return STRUCTURE + (double)header + km_runs_size(run_count) + km_layout_size(selection) +
         (double)selection->row_count * km_table_row_size(study);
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

static void fail_with_errno(km_draft *draft) {
  km_h5_fail(&draft->file, KM_ERR_IO, "cannot write %s: %s", draft->file.name, strerror(errno));
}

static km_status create_file(km_draft *draft, const char *path, double bytes, km_error *err) {
  km_paths *paths = &draft->paths;
  km_status status = km_paths_find(path, paths, err);
  if (status == KM_OK) status = km_paths_create_folder(paths, err);
  if (status != KM_OK) return status;
  unlink(paths->draft);
  status = check_space(path, paths->folder, bytes, err);
  if (status != KM_OK) return status;

  /* A rename would get past the protection of a file that was made read-only. */
  if (!paths->exists || access(paths->file, W_OK) == 0)
    draft->descriptor = open(paths->draft, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (draft->descriptor < 0)
    return km_fail(err, KM_ERR_IO, "cannot write %s: %s", path, strerror(errno));
  /* Not every file system has permissions to keep. */
  struct stat old;
  if (stat(paths->file, &old) == 0) (void)fchmod(draft->descriptor, (old.st_mode & 0777) | 0600);
  km_h5_open(&draft->file, paths->draft, path, KM_H5_CREATE);
  return km_h5_status(&draft->file, err);
}

static void lay_out(km_draft *draft, const km_runs *runs) {
  km_h5 *file = &draft->file;
  const km_selection *selection = draft->selection;
  km_header_write(file, selection);
  km_runs_create(file, runs);
  km_table_create(file, selection);
  km_layout_create(file, selection);

  draft->trial_start = km_h5_allocate(file, selection->row_count, sizeof *draft->trial_start);
  draft->outcomes = km_h5_allocate(file, selection->row_count, sizeof *draft->outcomes);
  draft->has_network = km_h5_allocate(file, selection->study->network_count, sizeof(bool));
  for (size_t row = 0, start = 0; row < selection->row_count && km_h5_ok(file); row++) {
    draft->outcomes[row] = km_outcome_pending;
    draft->trial_start[row] = start;
    start += km_task_trial_count(&selection->study->tasks[selection->tasks[row]]);
  }
}

km_status km_draft_create(const char *path, const km_selection *selection, const km_runs *runs,
                          km_draft **out, km_error *err) {
  *out = NULL;
  km_draft *draft = km_allocate(1, sizeof *draft, err);
  if (!draft) return KM_ERR_MEMORY;
  draft->selection = selection;
  draft->descriptor = -1;
  km_status status = create_file(draft, path, km_draft_size(selection, runs->count), err);
  if (status == KM_OK) {
    lay_out(draft, runs);
    status = km_h5_status(&draft->file, err);
  }
  if (status == KM_OK)
    *out = draft;
  else
    km_draft_destroy(draft);
  return status;
}

/* Sends whatever HDF5 has yet to write to memory instead of the disk. */
static void divert_writes(const km_h5 *file) {
  void *descriptor;
  const int sink = memfd_create("kuramem-discard", MFD_CLOEXEC);
  if (sink < 0) return;
  if (H5Fget_vfd_handle(file->id, H5P_DEFAULT, &descriptor) >= 0) dup2(sink, *(int *)descriptor);
  close(sink);
}

/* HDF5 writes its metadata on closing, and if the disk is full then, it crashes when the program
 * exits. So a sound draft claims that space first, and a failed one keeps off the disk. */
static void close_file(km_draft *draft) {
  km_h5 *file = &draft->file;
  hsize_t size = 0;
  if (file->id > 0) {
    if (km_h5_check(file, H5Fget_filesize(file->id, &size), "/") &&
        fallocate(draft->descriptor, FALLOC_FL_KEEP_SIZE, 0, (off_t)size) != 0 &&
        (errno == ENOSPC || errno == EDQUOT))
      fail_with_errno(draft);
    if (!km_h5_ok(file)) divert_writes(file);
  }
  km_h5_close(file);
}

/* Makes the rename durable, where the file system can. */
static void sync_folder(const char *path) {
  const int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder < 0) return;
  (void)fsync(folder);
  close(folder);
}

km_status km_draft_commit(km_draft *draft, km_error *err) {
  km_table table;
  km_table_open(&draft->file, &table);
  km_table_write(&table, 0, draft->selection->row_count, draft->outcomes);
  km_table_close(&table);
  close_file(draft);
  if (!km_h5_ok(&draft->file)) return km_h5_status(&draft->file, err);

  if (fsync(draft->descriptor) != 0 || rename(draft->paths.draft, draft->paths.file) != 0) {
    fail_with_errno(draft);
    return km_h5_status(&draft->file, err);
  }
  close(draft->descriptor);
  draft->descriptor = -1;
  sync_folder(draft->paths.folder);
  return KM_OK;
}

void km_draft_destroy(km_draft *draft) {
  if (!draft) return;
  close_file(draft);
  if (draft->descriptor >= 0) {
    close(draft->descriptor);
    unlink(draft->paths.draft);
  }
  free(draft->trial_start);
  free(draft->outcomes);
  free(draft->has_network);
  free(draft);
}
