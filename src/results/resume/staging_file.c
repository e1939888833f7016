#include "results/resume/staging_file.h"

#include "base/allocation.h"
#include "base/file_system.h"
#include "base/units.h"
#include "results/format/arrays.h"
#include "results/raw_file.h"
#include "results/summary.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

double km_staging_file_size(const km_selection *selection, size_t run_count) {
  enum { STRUCTURE = 48 << 10 };
  const km_study *study = selection->study;
  const double networks = study->functions ? (double)study->network_count : 0;
  return STRUCTURE + km_header_size(study) + km_provenance_size(run_count) +
         networks * sizeof(km_fingerprint) + km_arrays_size(selection) + km_tables_size(selection);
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
  /* HDF5 creates a file in hundreds of small writes, so a small file is built in memory first. */
  km_h5_open(&staging->file, paths->staging, path,
             bytes < 16 * 0x1p20 ? KM_H5_CREATE_IN_MEMORY : KM_H5_CREATE);
  return km_h5_status(&staging->file, err);
}

km_status km_staging_file_create(const char *path, const km_selection *selection,
                                 const km_provenance *provenance, km_staging_file *staging,
                                 km_error *err) {
  *staging = (km_staging_file){.selection = selection, .descriptor = -1};
  const km_status status =
      create_file(staging, path, km_staging_file_size(selection, provenance->count), err);
  if (status != KM_OK) return status;

  km_h5_file *file = &staging->file;
  km_header_write(file, selection);
  km_provenance_create(file, provenance);
  km_fingerprints_create(file, selection->study);
  km_tables_create(file, selection);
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
  return km_h5_status(file, err);
}

/* One task, in the source and in the staging file. */
typedef struct {
  const km_task *from, *to;
  size_t from_row, to_row;
} move;

static move move_of(const km_staging_file *staging, const km_reader *source, size_t row,
                    size_t to_row) {
  return (move){.from = km_reader_task(source, row),
                .to = km_selection_task(staging->selection, to_row),
                .from_row = row,
                .to_row = to_row};
}

/* Trials are stored target by target, so with more trials each later target starts further on. */
static void copy_trials(km_row_cache *to, km_row_cache *from, const move *task, size_t from_start,
                        size_t to_start) {
  const size_t from_trials = (size_t)task->from->trials, to_trials = (size_t)task->to->trials;
  const size_t targets = km_min((size_t)task->from->targets, (size_t)task->to->targets);
  for (size_t target = 0; target < targets; target++)
    km_row_cache_copy(to, to_start + target * to_trials, from, from_start + target * from_trials,
                      km_min(from_trials, to_trials));
}

/* A column that the source lacks stays pending. */
static void copy_trial_column(km_staging_file *staging, km_reader *source,
                              const size_t *destination, const km_output *output) {
  km_row_cache from = km_row_cache_create(km_trial_column_open(&source->file, output));
  if (!from.dataset.file) return;
  km_row_cache to = km_row_cache_create(km_trial_column_open(&staging->file, output));
  for (size_t row = 0; row < source->row_count && km_h5_ok(&staging->file); row++) {
    if (source->finished[row] == 0) continue;
    const move task = move_of(staging, source, row, destination[row]);
    copy_trials(&to, &from, &task, source->trial_start[row], staging->trial_start[task.to_row]);
  }
  km_row_cache_destroy(&from);
  km_row_cache_destroy(&to);
}

/* Copies one array: trial by trial if it has a row for each trial, and otherwise whole. */
static void copy_array(km_staging_file *staging, km_reader *source, km_array array,
                       const move *task) {
  const bool of_network = km_arrays[array].of_network;
  km_row_cache from = km_row_cache_create(
      km_array_open(&source->file, array, of_network ? task->from->network : task->from_row));
  km_row_cache to = km_row_cache_create(
      km_array_open(&staging->file, array, of_network ? task->to->network : task->to_row));
  km_dataset_expect(&from.dataset, from.dataset.rows, to.dataset.width);
  if (km_arrays[array].rows == KM_SIDE_TRIALS)
    copy_trials(&to, &from, task, 0, 0);
  else
    km_row_cache_copy(&to, 0, &from, 0, to.dataset.rows);
  km_row_cache_destroy(&from);
  km_row_cache_destroy(&to);
}

/* Recomputes the results that depend on the threshold. An older file may lack rho_half. */
static void apply_threshold(km_reader *source, const move *task, km_task_row *row) {
  const size_t start = source->trial_start[task->from_row], count = km_task_trial_count(task->to);
  km_row_cache halfway =
      km_row_cache_create(km_trial_column_open(&source->file, &km_fixed_outputs[KM_OUTPUT_R_HALF]));
  double *overlaps = km_h5_allocate(&source->file, count, 3 * sizeof *overlaps);
  size_t retrieved = 0;
  for (size_t k = 0; overlaps && k < count; k++) {
    overlaps[2 * k] = halfway.dataset.file ? km_row_cache_real(&halfway, start + k) : NAN;
    overlaps[2 * k + 1] = km_row_cache_real(&source->rho, start + k);
    retrieved += overlaps[2 * k + 1] >= task->to->threshold;
  }
  row->cells[KM_OUTPUT_RETRIEVED] = (double)retrieved / (double)count;
  if (overlaps) row->cells[KM_OUTPUT_TRANSIENT] = km_task_is_transient(task->to, overlaps);
  free(overlaps);
  km_row_cache_destroy(&halfway);
}

static void copy_row(km_staging_file *staging, km_reader *source, const move *task) {
  const km_task_row *from = &source->rows[task->from_row];
  km_task_row *to = &staging->rows[task->to_row];
  to->cells[KM_OUTPUT_SECONDS] = from->cells[KM_OUTPUT_SECONDS];
  if (!km_task_row_is_done(from) || task->from->trials != task->to->trials ||
      task->from->targets != task->to->targets)
    return;
  *to = *from;
  if (task->from->threshold != task->to->threshold) apply_threshold(source, task, to);
}

/* The task has a finished trial, which proves that its network's arrays are whole. */
static void copy_arrays(km_staging_file *staging, km_reader *source, const move *task) {
  bool *has_network = &staging->has_network[task->to->network];
  const bool done = km_task_row_is_done(&staging->rows[task->to_row]);
  for (km_array array = 0; array < KM_ARRAY_KINDS; array++) {
    const km_array_kind *kind = &km_arrays[array];
    const bool wanted = kind->of_network ? !*has_network : done || kind->rows == KM_SIDE_TRIALS;
    if (wanted && km_array_is_saved(array, source->study->save, task->to))
      copy_array(staging, source, array, task);
  }
  *has_network = true;
}

static void copy_fingerprint(km_staging_file *staging, const km_reader *source, const move *task) {
  if (!source->fingerprints || !staging->fingerprints) return;
  km_fingerprint *to = &staging->fingerprints[task->to->network];
  if (!km_fingerprint_is_known(to)) *to = source->fingerprints[task->from->network];
}

km_status km_staging_file_copy(km_staging_file *staging, km_reader *source,
                               const size_t *destination, km_error *err) {
  /* A job may still be writing the source, and writes rho last. So rho is read first. */
  const km_study *study = staging->selection->study;
  const km_outputs outputs = km_outputs_with(&study->measures);
  for (const km_output *output = outputs.rows; output < outputs.rows + outputs.count; output++)
    if (km_output_applies(output, study)) copy_trial_column(staging, source, destination, output);
  for (size_t row = 0; row < source->row_count; row++) {
    if (source->finished[row] == 0) continue;
    const move task = move_of(staging, source, row, destination[row]);
    copy_row(staging, source, &task);
    copy_arrays(staging, source, &task);
    copy_fingerprint(staging, source, &task);
  }
  return km_h5_status(km_h5_ok(&staging->file) ? &source->file : &staging->file, err);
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
  km_h5_file *file = &staging->file;
  km_table table;
  km_task_table_open(file, &staging->selection->study->measures, &table);
  km_task_table_write(&table, staging->selection->row_count, staging->rows);
  km_table_close(&table);
  km_dataset fingerprints = km_fingerprints_open(file);
  if (fingerprints.file)
    km_dataset_write(&fingerprints, 0, fingerprints.rows, staging->fingerprints);
  km_dataset_close(&fingerprints);
  if (file->mode == KM_H5_CREATE_IN_MEMORY) close_and_write_image(staging);
  close_file(staging);
  if (km_h5_ok(file) && fsync(staging->descriptor) != 0) km_h5_fail_to_write(file);
  if (km_h5_ok(file)) move_into_place(staging, may_replace);
  remove_staging_name(staging);
  if (km_h5_ok(file)) sync_folder(staging->paths.folder);
  return km_h5_status(file, err);
}

void km_staging_file_destroy(km_staging_file *staging) {
  if (!staging->selection) return;
  close_file(staging);
  remove_staging_name(staging);
  if (staging->file.image) H5free_memory(staging->file.image);
  free(staging->trial_start);
  free(staging->rows);
  free(staging->has_network);
  free(staging->fingerprints);
}
