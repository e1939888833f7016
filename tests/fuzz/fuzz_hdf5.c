/* The reader of HDF5. An input with HDF5's signature is the file itself; changing its bytes mostly
 * tries the HDF5 library. Any other input describes a valid file, which tries the reader. */
#include "base/allocation.h"
#include "patterns.h"

#include <hdf5.h>
#include <string.h>
#include <unistd.h>

enum { MOST_AXES = 5, LONGEST_AXIS = 6, LARGEST_VALUE = 16 };
enum { CHUNKED = 1, DEFLATED = 2, FILLED = 4, UNWRITTEN = 8, TOO_LARGE = 16, NAMED_X = 32 };

/* The first bytes of an input. The dataset's values follow. */
typedef struct {
  uint8_t type, flags, axes, lengths[MOST_AXES], chunk[MOST_AXES], written, settings;
} description;

static hid_t create_complex(void) {
  const hid_t type = H5Tcreate(H5T_COMPOUND, 2 * sizeof(float));
  INSIST(H5Tinsert(type, "r", 0, H5T_NATIVE_FLOAT) >= 0);
  INSIST(H5Tinsert(type, "i", sizeof(float), H5T_NATIVE_FLOAT) >= 0);
  return type;
}

static hid_t create_type(size_t choice) {
  const hid_t types[] = {H5T_STD_U8LE,   H5T_STD_I8LE,   H5T_STD_U16BE, H5T_STD_I64LE,
                         H5T_IEEE_F32BE, H5T_IEEE_F64LE, H5T_C_S1,      H5T_NATIVE_LDOUBLE};
  choice %= KM_COUNT(types) + 1;
  return choice < KM_COUNT(types) ? H5Tcopy(types[choice]) : create_complex();
}

static void write_dataset(hid_t file, const description *d, const void *values) {
  const int axes = 1 + d->axes % MOST_AXES;
  hsize_t lengths[MOST_AXES], chunk[MOST_AXES], part[MOST_AXES], start[MOST_AXES] = {0};
  for (int i = 0; i < axes; i++) {
    lengths[i] = part[i] = 1 + d->lengths[i] % LONGEST_AXIS;
    chunk[i] = 1 + d->chunk[i] % lengths[i];
  }
  part[0] -= d->written % lengths[0];
  if (d->flags & TOO_LARGE) lengths[axes - 1] <<= 31;

  const hid_t type = create_type(d->type), creation = H5Pcreate(H5P_DATASET_CREATE);
  const hid_t space = H5Screate_simple(axes, lengths, NULL);
  const hid_t memory = H5Screate_simple(axes, part, NULL);
  if (d->flags & (CHUNKED | DEFLATED | TOO_LARGE)) INSIST(H5Pset_chunk(creation, axes, chunk) >= 0);
  if (d->flags & DEFLATED) INSIST(H5Pset_deflate(creation, 1) >= 0);
  if (d->flags & FILLED) INSIST(H5Pset_fill_value(creation, type, values) >= 0);
  const hid_t dataset = H5Dcreate2(file, d->flags & NAMED_X ? "x" : "y", type, space, H5P_DEFAULT,
                                   creation, H5P_DEFAULT);
  INSIST(dataset >= 0 && H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, part, NULL) >= 0);
  if (!(d->flags & UNWRITTEN))
    INSIST(H5Dwrite(dataset, type, memory, space, H5P_DEFAULT, values) >= 0);
  const hid_t handles[] = {dataset, memory, space, creation, type};
  for (size_t i = 0; i < KM_COUNT(handles); i++) INSIST(H5Idec_ref(handles[i]) >= 0);
}

static void try_description(const char *path, const uint8_t *data, size_t size) {
  static uint8_t values[LARGEST_VALUE * LONGEST_AXIS * LONGEST_AXIS * LONGEST_AXIS * LONGEST_AXIS *
                        LONGEST_AXIS];
  description d;
  if (size <= sizeof d) return;
  memcpy(&d, data, sizeof d);
  const size_t given = size - sizeof d;
  for (size_t at = 0; at < sizeof values; at += given)
    memcpy(values + at, data + sizeof d, km_min(given, sizeof values - at));
  const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  INSIST(file >= 0);
  write_dataset(file, &d, values);
  INSIST(H5Fclose(file) >= 0);
  try_patterns(path, d.settings);
  INSIST(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_FILE | H5F_OBJ_DATASET | H5F_OBJ_ATTR) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char path[] = P_tmpdir "/kuramem-fuzz-XXXXXX"; /* HDF5 cannot open a file that has no name. */
  const int file = mkstemp(path);
  INSIST(file >= 0);
  if (memmem(data, size, "\x89HDF", 4)) {
    INSIST(write(file, data, size) == (ssize_t)size);
    try_patterns(path, size);
  } else {
    try_description(path, data, size);
  }
  close(file);
  unlink(path);
  return 0;
}
