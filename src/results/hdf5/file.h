/** These functions wrap HDF5's files, groups and attributes.
 *
 *  A file remembers its first failure, and from then on reads and writes do nothing. So a sequence
 *  of steps needs one check, at its end, and no write can follow one that failed. */
#ifndef KM_RESULTS_HDF5_FILE_H
#define KM_RESULTS_HDF5_FILE_H

#include "base/error.h"

#include <hdf5.h>
#include <stdbool.h>

/** The type of a stored value. Text is a `char *` in memory, and a UTF-8 string in the file. */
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

/** An HDF5 file, which is zeroed until it is opened. HDF5 prints no errors while any is open. */
typedef struct {
  hid_t id, complex_type, text_type;
  km_h5_mode mode;
  int descriptor;   /**< A borrowed descriptor for reads that bypass MPI-IO; -1 if serial. */
  const char *name; /**< The file's name in messages. It is borrowed. */
  void *image;      /**< The bytes of a closed in-memory file. Free them with H5free_memory. */
  km_status status;
  km_error error;
} km_h5_file;

/** Opens `path` serially, without HDF5's file lock. Close the file even if this fails. */
void km_h5_open(km_h5_file *file, const char *path, const char *name, km_h5_mode mode);

/** Collective. Opens `path` for updating through MPI-IO. Close the file even if this fails. */
void km_h5_open_parallel(km_h5_file *file, const char *path, const char *name, int descriptor,
                         MPI_Comm comm);

/** Closes the file, whose datasets must be closed first. Keeps the status, and may be repeated. */
void km_h5_close(km_h5_file *file);

static inline bool km_h5_ok(const km_h5_file *file) { return file->status == KM_OK; }

/** Returns the first failure so far, and copies its message to `err`. */
static inline km_status km_h5_status(const km_h5_file *file, km_error *err) {
  if (file->status != KM_OK) *err = file->error;
  return file->status;
}

/** Records a failure if an HDF5 call on `object` returned a negative `result`. Returns km_h5_ok. */
bool km_h5_check(km_h5_file *file, hid_t result, const char *object);

/** Records a failure, unless there was one before. */
void km_h5_fail(km_h5_file *file, km_status status, const char *format, ...) KM_PRINTF(3);

/** Records errno as the reason why the file cannot be written, unless it has failed before. */
void km_h5_fail_to_write(km_h5_file *file);

/** Records that `object` is not what a result file should hold. */
void km_h5_reject(km_h5_file *file, const char *object);

/** Calls km_allocate and records its failure in the file. Returns NULL after any failure. */
void *km_h5_allocate(km_h5_file *file, size_t count, size_t size);

/** Returns the HDF5 type of a cell, which is valid while the file is open. */
hid_t km_h5_type(const km_h5_file *file, km_cell cell);

/** Makes a group that lists its members in the order of their creation. */
void km_h5_create_group(km_h5_file *file, const char *name);

/** In all attribute functions, `object` is the path of the group or dataset that carries it. */
bool km_attribute_exists(km_h5_file *file, const char *object, const char *name);

void km_attribute_write_text(km_h5_file *file, const char *object, const char *name,
                             const char *text);
void km_attribute_write_integer(km_h5_file *file, const char *object, const char *name,
                                int64_t value);
void km_attribute_write_list(km_h5_file *file, const char *object, const char *name, km_cell cell,
                             const void *items, size_t count);

/** These read an attribute into memory that the caller frees. They return NULL after a failure. */
char *km_attribute_read_text(km_h5_file *file, const char *object, const char *name);
void *km_attribute_read_list(km_h5_file *file, const char *object, const char *name, km_cell cell,
                             size_t *count);

/** Reads an attribute that holds one integer. Returns 0 after a failure. */
int64_t km_attribute_read_integer(km_h5_file *file, const char *object, const char *name);

#endif
