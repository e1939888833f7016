#include "results/hdf5/file.h"

#include "base/allocation.h"
#include "base/file_system.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* HDF5's error printer is global, and belongs to the program that links us. */
static struct {
  size_t open_files;
  H5E_auto2_t print;
  void *context;
} printer;

void km_h5_fail(km_h5_file *file, km_status status, const char *format, ...) {
  if (!km_h5_ok(file)) return;
  file->status = status;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(file->error.message, sizeof file->error.message, format, arguments);
  va_end(arguments);
}

void km_h5_fail_to_write(km_h5_file *file) {
  if (km_h5_ok(file)) file->status = km_fail_with_errno("write", file->name, &file->error);
}

void km_h5_reject(km_h5_file *file, const char *object) {
  km_h5_fail(file, KM_ERR_INPUT, "%s is damaged: %s is not as it should be", file->name, object);
}

typedef struct {
  char text[256];
  int code; /* The value of errno, or 0 if no system call is known to have failed. */
  bool not_hdf5;
} failure_cause;

/* The innermost error is the most specific. HDF5 passes on errno only as part of its text. */
static herr_t find_cause(unsigned depth, const H5E_error2_t *entry, void *context) {
  static const char marker[] = "errno = ";
  failure_cause *cause = context;
  cause->not_hdf5 |= entry->min_num == H5E_NOTHDF5;
  if (depth > 0 || !entry->desc) return 0;
  const char *number = strstr(entry->desc, marker);
  if (number) cause->code = (int)strtol(number + strlen(marker), NULL, 10);
  snprintf(cause->text, sizeof cause->text, "%s", number ? strerror(cause->code) : entry->desc);
  return 0;
}

bool km_h5_check(km_h5_file *file, hid_t result, const char *object) {
  if (result >= 0 || !km_h5_ok(file)) return km_h5_ok(file);
  failure_cause cause = {.text = "HDF5 gave no reason"};
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, find_cause, &cause);
  /* MPI-IO does not pass errno on. The file's space is reserved, so a full disk is unlikely. */
  const km_status status =
      file->descriptor >= 0 ? KM_ERR_TRANSIENT : km_errno_status(cause.code, KM_ERR_IO);
  if (file->mode != KM_H5_READ)
    km_h5_fail(file, status, "cannot write %s: %s (at %s)", file->name, cause.text, object);
  else if (cause.code)
    km_h5_fail(file, status, "cannot read %s: %s", file->name, cause.text);
  else if (cause.not_hdf5)
    km_h5_fail(file, KM_ERR_INPUT, "%s is not a kuramem result file", file->name);
  else
    km_h5_fail(file, KM_ERR_INPUT, "%s is damaged: %s (at %s)", file->name, cause.text, object);
  return false;
}

void *km_h5_allocate(km_h5_file *file, size_t count, size_t size) {
  if (!km_h5_ok(file)) return NULL;
  void *memory = km_allocate(count, size, &file->error);
  if (!memory) file->status = KM_ERR_MEMORY;
  return memory;
}

size_t km_cell_size(km_cell cell) {
  static const size_t sizes[] = {
      [KM_CELL_INT8] = sizeof(int8_t),    [KM_CELL_INT32] = sizeof(int32_t),
      [KM_CELL_INT64] = sizeof(int64_t),  [KM_CELL_FLOAT32] = sizeof(float),
      [KM_CELL_FLOAT64] = sizeof(double), [KM_CELL_COMPLEX] = 2 * sizeof(double),
      [KM_CELL_TEXT] = sizeof(char *)};
  return sizes[cell];
}

hid_t km_h5_type(const km_h5_file *file, km_cell cell) {
  const hid_t types[] = {
      [KM_CELL_INT8] = H5T_NATIVE_INT8,      [KM_CELL_INT32] = H5T_NATIVE_INT32,
      [KM_CELL_INT64] = H5T_NATIVE_INT64,    [KM_CELL_FLOAT32] = H5T_NATIVE_FLOAT,
      [KM_CELL_FLOAT64] = H5T_NATIVE_DOUBLE, [KM_CELL_COMPLEX] = file->complex_type,
      [KM_CELL_TEXT] = file->text_type};
  return types[cell];
}

/* The member names are the ones that h5py takes for a complex number. */
static void create_types(km_h5_file *file) {
  const hid_t pair = file->complex_type = H5Tcreate(H5T_COMPOUND, km_cell_size(KM_CELL_COMPLEX));
  km_h5_check(file, H5Tinsert(pair, "r", 0, H5T_NATIVE_DOUBLE), "/");
  km_h5_check(file, H5Tinsert(pair, "i", sizeof(double), H5T_NATIVE_DOUBLE), "/");
  const hid_t text = file->text_type = H5Tcopy(H5T_C_S1);
  km_h5_check(file, H5Tset_size(text, H5T_VARIABLE), "/");
  km_h5_check(file, H5Tset_cset(text, H5T_CSET_UTF8), "/");
}

static herr_t keep_image(void *image, H5FD_file_image_op_t operation, void *file) {
  (void)operation;
  ((km_h5_file *)file)->image = image;
  return 0;
}

static void *same_file(void *file) { return file; }

static herr_t leave_file(void *file) {
  (void)file;
  return 0;
}

/* The file's bytes are kept when HDF5 would free them, as H5Fget_file_image spoils a checksum. */
static void choose_memory_access(km_h5_file *file, hid_t access) {
  H5FD_file_image_callbacks_t callbacks = {
      .image_free = keep_image, .udata_copy = same_file, .udata_free = leave_file, .udata = file};
  km_h5_check(file, H5Pset_fapl_core(access, 1 << 20, false), "/");
  km_h5_check(file, H5Pset_file_image_callbacks(access, &callbacks), "/");
}

static void choose_serial_access(km_h5_file *file, hid_t access) {
  if (file->mode == KM_H5_CREATE_IN_MEMORY)
    choose_memory_access(file, access);
  else
    km_h5_check(file, H5Pset_fapl_sec2(access), "/");
  /* Buffering is off, so that reads and writes reach the file in the order of the calls. */
  km_h5_check(file, H5Pset_sieve_buf_size(access, 0), "/");
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
  km_h5_check(file, H5Pset_file_locking(access, false, true), "/");
#endif
  if (file->mode < KM_H5_CREATE) return;
  /* The 1.8 format has checksums and large attributes. Later ones do not open after a kill. */
  km_h5_check(file, H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18), "/");
  /* A kill can cut a write at a page boundary, so no number may straddle one. */
  km_h5_check(file, H5Pset_alignment(access, 1, sizeof(double)), "/");
  /* Small datasets would be gathered in blocks, out of the order in which they are made. */
  km_h5_check(file, H5Pset_small_data_block_size(access, 0), "/");
}

static void open_file(km_h5_file *file, const char *path, const MPI_Comm *comm) {
  if (printer.open_files++ == 0) {
    H5Eget_auto2(H5E_DEFAULT, &printer.print, &printer.context);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  }
  create_types(file);
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  if (comm)
    km_h5_check(file, H5Pset_fapl_mpio(access, *comm, MPI_INFO_NULL), "/");
  else
    choose_serial_access(file, access);
  if (km_h5_ok(file)) {
    file->id =
        file->mode >= KM_H5_CREATE
            ? H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, access)
            : H5Fopen(path, file->mode == KM_H5_READ ? H5F_ACC_RDONLY : H5F_ACC_RDWR, access);
    km_h5_check(file, file->id, "/");
  }
  H5Pclose(access);
}

void km_h5_open(km_h5_file *file, const char *path, const char *name, km_h5_mode mode) {
  *file = (km_h5_file){.mode = mode, .descriptor = -1, .name = name};
  open_file(file, path, NULL);
}

void km_h5_open_parallel(km_h5_file *file, const char *path, const char *name, int descriptor,
                         MPI_Comm comm) {
  *file = (km_h5_file){.mode = KM_H5_UPDATE, .descriptor = descriptor, .name = name};
  open_file(file, path, &comm);
}

void km_h5_close(km_h5_file *file) {
  if (!file->text_type) return;
  if (file->id > 0) km_h5_check(file, H5Fclose(file->id), "/");
  H5Tclose(file->complex_type);
  H5Tclose(file->text_type);
  file->id = file->complex_type = file->text_type = 0;
  if (--printer.open_files == 0) H5Eset_auto2(H5E_DEFAULT, printer.print, printer.context);
}

void km_h5_create_group(km_h5_file *file, const char *name) {
  const unsigned order = H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED;
  const hid_t creation = H5Pcreate(H5P_GROUP_CREATE);
  if (km_h5_check(file, H5Pset_link_creation_order(creation, order), name)) {
    const hid_t group = H5Gcreate2(file->id, name, H5P_DEFAULT, creation, H5P_DEFAULT);
    if (km_h5_check(file, group, name)) km_h5_check(file, H5Gclose(group), name);
  }
  H5Pclose(creation);
}

bool km_attribute_exists(km_h5_file *file, const char *object, const char *name) {
  if (!km_h5_ok(file)) return false;
  const htri_t exists = H5Aexists_by_name(file->id, object, name, H5P_DEFAULT);
  return km_h5_check(file, exists, name) && exists;
}

/* Writes a list of `*count` cells, or a scalar if `count` is NULL. */
static void write_attribute(km_h5_file *file, const char *object, const char *name, km_cell cell,
                            const void *data, const hsize_t *count) {
  const hid_t type = km_h5_type(file, cell);
  const hid_t space = H5Screate_simple(count ? 1 : 0, count, NULL);
  if (km_h5_check(file, space, name)) {
    const hid_t attribute = H5Acreate_by_name(file->id, object, name, type, space, H5P_DEFAULT,
                                              H5P_DEFAULT, H5P_DEFAULT);
    if (km_h5_check(file, attribute, name)) {
      km_h5_check(file, H5Awrite(attribute, type, data), name);
      km_h5_check(file, H5Aclose(attribute), name);
    }
  }
  H5Sclose(space);
}

void km_attribute_write_text(km_h5_file *file, const char *object, const char *name,
                             const char *text) {
  write_attribute(file, object, name, KM_CELL_TEXT, &text, NULL);
}

void km_attribute_write_integer(km_h5_file *file, const char *object, const char *name,
                                int64_t value) {
  write_attribute(file, object, name, KM_CELL_INT64, &value, NULL);
}

void km_attribute_write_list(km_h5_file *file, const char *object, const char *name, km_cell cell,
                             const void *items, size_t count) {
  write_attribute(file, object, name, cell, items, &(hsize_t){count});
}

void *km_attribute_read_list(km_h5_file *file, const char *object, const char *name, km_cell cell,
                             size_t *count) {
  *count = 0;
  if (!km_h5_ok(file)) return NULL;
  const hid_t attribute = H5Aopen_by_name(file->id, object, name, H5P_DEFAULT, H5P_DEFAULT);
  if (!km_h5_check(file, attribute, name)) return NULL;
  const hid_t space = H5Aget_space(attribute);
  const hssize_t length = H5Sget_simple_extent_npoints(space);
  km_h5_check(file, length, name);
  void *items = km_h5_allocate(file, (size_t)length, km_cell_size(cell));
  if (items && km_h5_check(file, H5Aread(attribute, km_h5_type(file, cell), items), name)) {
    *count = (size_t)length;
  } else {
    free(items);
    items = NULL;
  }
  H5Sclose(space);
  H5Aclose(attribute);
  return items;
}

char *km_attribute_read_text(km_h5_file *file, const char *object, const char *name) {
  size_t count;
  char **texts = km_attribute_read_list(file, object, name, KM_CELL_TEXT, &count), *copy = NULL;
  if (count == 1 && texts[0]) {
    const size_t size = strlen(texts[0]) + 1;
    copy = km_h5_allocate(file, size, 1);
    if (copy) memcpy(copy, texts[0], size);
  } else {
    km_h5_reject(file, name);
  }
  for (size_t i = 0; i < count; i++) H5free_memory(texts[i]);
  free(texts);
  return copy;
}

int64_t km_attribute_read_integer(km_h5_file *file, const char *object, const char *name) {
  size_t count;
  int64_t *values = km_attribute_read_list(file, object, name, KM_CELL_INT64, &count);
  const int64_t value = count == 1 ? values[0] : 0;
  if (count != 1) km_h5_reject(file, name);
  free(values);
  return value;
}
