/** The part of HDF5 that result files need. Private to this module.
 *
 *  A file remembers its first failure, and from then on reads and writes do nothing. So a sequence
 *  of steps needs one check, at its end, and no write can follow one that failed. */
#ifndef KM_RESULTS_HDF5_FILE_H
#define KM_RESULTS_HDF5_FILE_H

#include "base/error.h"

#include <hdf5.h>
#include <stdbool.h>

/** KM_CELL_TEXT is a `char *` in memory, and a UTF-8 string of any length in the file. */
typedef enum {
  KM_CELL_INT8,
  KM_CELL_INT32,
  KM_CELL_INT64,
  KM_CELL_FLOAT32,
  KM_CELL_FLOAT64,
  KM_CELL_COMPLEX,
  KM_CELL_TEXT
} km_cell;

size_t km_cell_size(km_cell cell);

typedef enum { KM_H5_READ, KM_H5_UPDATE, KM_H5_CREATE, KM_H5_CREATE_IN_MEMORY } km_h5_mode;

/** Starts zeroed. HDF5 prints no error stacks while any of these is in use. */
typedef struct {
  hid_t id, complex_type, text_type;
  km_h5_mode mode;
  int descriptor;   /**< Under MPI-IO, the same file for reading; else -1. Borrowed. */
  const char *name; /**< For messages. Borrowed. */
  void *image;      /**< A file made in memory, once it is closed. It is for H5free_memory. */
  km_status status;
  km_error error;
} km_h5_file;

/** Opens `path` serially, without HDF5's file lock. Close the file even if this fails. */
void km_h5_open(km_h5_file *file, const char *path, const char *name, km_h5_mode mode);

/** Collective. The same for updating through MPI-IO. */
void km_h5_open_parallel(km_h5_file *file, const char *path, const char *name, int descriptor,
                         MPI_Comm comm);

/** Every dataset must be closed first. Keeps the status, and may be called again. */
void km_h5_close(km_h5_file *file);

static inline bool km_h5_ok(const km_h5_file *file) { return file->status == KM_OK; }

/** The first failure so far, with its message. */
static inline km_status km_h5_status(const km_h5_file *file, km_error *err) {
  if (file->status != KM_OK) *err = file->error;
  return file->status;
}

/** Takes what an HDF5 call on `object` returned. True if nothing has failed, now or before. */
bool km_h5_check(km_h5_file *file, hid_t result, const char *object);

/** Records a failure, unless there was one before. */
void km_h5_fail(km_h5_file *file, km_status status, const char *format, ...) KM_PRINTF(3);

/** Records errno as the reason why the file cannot be written, unless it has failed before. */
void km_h5_fail_to_write(km_h5_file *file);

/** Records that `object` is not what a result file should hold. */
void km_h5_reject(km_h5_file *file, const char *object);

/** km_allocate, for which the file records a failure. NULL also after any earlier one. */
void *km_h5_allocate(km_h5_file *file, size_t count, size_t size);

/** Valid while the file is open. */
hid_t km_h5_type(const km_h5_file *file, km_cell cell);

/** Makes a group that lists its members in the order of their creation. */
void km_h5_create_group(km_h5_file *file, const char *name);

bool km_attribute_exists(km_h5_file *file, const char *object, const char *name);

void km_attribute_write_text(km_h5_file *file, const char *object, const char *name,
                             const char *text);
void km_attribute_write_integer(km_h5_file *file, const char *object, const char *name,
                                int64_t value);
void km_attribute_write_list(km_h5_file *file, const char *object, const char *name, km_cell cell,
                             const void *items, size_t count);

/** The caller frees what these return, which is NULL after a failure. */
char *km_attribute_read_text(km_h5_file *file, const char *object, const char *name);
void *km_attribute_read_list(km_h5_file *file, const char *object, const char *name, km_cell cell,
                             size_t *count);

/** 0 after a failure. */
int64_t km_attribute_read_integer(km_h5_file *file, const char *object, const char *name);

#endif
