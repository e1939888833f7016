#include "results/hdf5/file.h"

#include "base/allocation.h"
#include "base/file_system.h"
#include "results/raw_file.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* MPI counts are 32-bit, so long transfers are split. */
enum { TRANSFER_BYTES = 64 << 20 };

/* HDF5's error printer is global, and belongs to the program that links us. */
static struct {
  size_t open_files;
  H5E_auto2_t print;
  void *context;
} printer;

static void silence_printer(void) {
  if (printer.open_files++ > 0) return;
  H5Eget_auto2(H5E_DEFAULT, &printer.print, &printer.context);
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

static void restore_printer(void) {
  if (--printer.open_files == 0) H5Eset_auto2(H5E_DEFAULT, printer.print, printer.context);
}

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

/* The image is taken when HDF5 would free it, as H5Fget_file_image spoils a checksum. */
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
  /* Unbuffered, so that reads and writes reach the file in the order in which they are made. */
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
  silence_printer();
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
  restore_printer();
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

static km_dataset describe(km_h5_file *file, const char *name, hid_t id, hid_t type,
                           const hsize_t shape[2]) {
  km_dataset dataset = {.file = file, .id = id, .type = type, .rows = shape[0], .width = shape[1]};
  if (id > 0) dataset.row_size = km_times(H5Tget_size(type), km_max(dataset.width, 1));
  snprintf(dataset.name, sizeof dataset.name, "%s", name);
  return dataset;
}

km_dataset km_dataset_create(km_h5_file *file, const char *name, hid_t type, size_t rows,
                             size_t width, const void *fill) {
  const hsize_t shape[] = {rows, width};
  const hid_t space = H5Screate_simple(width ? 2 : 1, shape, NULL);
  km_h5_check(file, space, name);
  const hid_t link = H5Pcreate(H5P_LINK_CREATE), creation = H5Pcreate(H5P_DATASET_CREATE);
  km_h5_check(file, H5Pset_create_intermediate_group(link, 1), name);
  km_h5_check(file, H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY), name);
  km_h5_check(file, H5Pset_fill_time(creation, H5D_FILL_TIME_ALLOC), name);
  if (fill) km_h5_check(file, H5Pset_fill_value(creation, type, fill), name);
  const hid_t id =
      km_h5_ok(file) ? H5Dcreate2(file->id, name, type, space, link, creation, H5P_DEFAULT) : 0;
  km_h5_check(file, id, name);
  H5Pclose(creation);
  H5Pclose(link);
  H5Sclose(space);
  return describe(file, name, id, type, shape);
}

km_dataset km_gap_create(km_h5_file *file, size_t bytes) {
  const hsize_t shape[] = {bytes, 0};
  const hid_t space = H5Screate_simple(1, shape, NULL), creation = H5Pcreate(H5P_DATASET_CREATE);
  km_h5_check(file, H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY), "/");
  const hid_t id =
      km_h5_ok(file) ? H5Dcreate_anon(file->id, H5T_NATIVE_INT8, space, creation, H5P_DEFAULT) : 0;
  km_h5_check(file, id, "/");
  H5Pclose(creation);
  H5Sclose(space);
  return describe(file, "/", id, H5T_NATIVE_INT8, shape);
}

bool km_dataset_exists(km_h5_file *file, const char *name) {
  const htri_t exists = km_h5_ok(file) ? H5Lexists(file->id, name, H5P_DEFAULT) : 0;
  return km_h5_check(file, exists, name) && exists;
}

km_dataset km_dataset_open(km_h5_file *file, const char *name, hid_t type) {
  hsize_t shape[H5S_MAX_RANK] = {0};
  const hid_t id = km_h5_ok(file) ? H5Dopen2(file->id, name, H5P_DEFAULT) : 0;
  if (km_h5_check(file, id, name)) {
    const hid_t space = H5Dget_space(id);
    const int rank = H5Sget_simple_extent_dims(space, shape, NULL);
    if (rank != (shape[1] ? 2 : 1)) km_h5_reject(file, name);
    H5Sclose(space);
  }
  return describe(file, name, id, type, shape);
}

void km_dataset_close(km_dataset *dataset) {
  if (dataset->id > 0) km_h5_check(dataset->file, H5Dclose(dataset->id), dataset->name);
  *dataset = (km_dataset){0};
}

void km_dataset_expect(const km_dataset *dataset, size_t rows, size_t width) {
  if (dataset->rows != rows || dataset->width != width) km_h5_reject(dataset->file, dataset->name);
}

/* Open MPI reports a failed read as a short one, which HDF5 fills up with zeros. So where the rows
 * are stored just as they are in memory, they are read without either. False if they are not. */
static bool read_directly(const km_dataset *dataset, size_t first, size_t count, char *rows) {
  km_h5_file *file = dataset->file;
  if (file->descriptor < 0 || !km_h5_ok(file)) return false;
  const haddr_t start = H5Dget_offset(dataset->id);
  const hid_t stored = H5Dget_type(dataset->id);
  const bool plain = start != HADDR_UNDEF && H5Tequal(stored, dataset->type) > 0;
  H5Tclose(stored);
  const size_t size = count * dataset->row_size, offset = start + first * dataset->row_size;
  const km_raw_file raw = {.descriptor = file->descriptor, .name = file->name};
  if (plain) file->status = km_raw_read(&raw, offset, rows, size, &file->error);
  return plain;
}

/* Reads into `into`, or else writes from `from`. */
static void transfer(const km_dataset *dataset, size_t first, size_t count, char *into,
                     const char *from) {
  km_h5_file *file = dataset->file;
  if (km_plus(first, count) > dataset->rows)
    km_h5_fail(file, KM_ERR_IO, "%s: %s has %zu rows, too few for %zu from row %zu on", file->name,
               dataset->name, dataset->rows, count, first);
  if (into && read_directly(dataset, first, count, into)) return;
  for (size_t done = 0, step; done < count && km_h5_ok(file); done += step) {
    step = km_min(count - done, km_max(TRANSFER_BYTES / dataset->row_size, 1));
    const hsize_t start[] = {first + done, 0}, shape[] = {step, dataset->width};
    const size_t offset = done * dataset->row_size;
    const hid_t memory = H5Screate_simple(dataset->width ? 2 : 1, shape, NULL);
    const hid_t slab = H5Dget_space(dataset->id);
    herr_t result = H5Sselect_hyperslab(slab, H5S_SELECT_SET, start, NULL, shape, NULL);
    if (result >= 0)
      result = into
                   ? H5Dread(dataset->id, dataset->type, memory, slab, H5P_DEFAULT, into + offset)
                   : H5Dwrite(dataset->id, dataset->type, memory, slab, H5P_DEFAULT, from + offset);
    km_h5_check(file, result, dataset->name);
    H5Sclose(slab);
    H5Sclose(memory);
  }
}

void km_dataset_read(const km_dataset *dataset, size_t first, size_t count, void *rows) {
  transfer(dataset, first, count, rows, NULL);
}

void km_dataset_write(const km_dataset *dataset, size_t first, size_t count, const void *rows) {
  transfer(dataset, first, count, NULL, rows);
}
