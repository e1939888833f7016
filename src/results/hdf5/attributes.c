#include "results/hdf5/attributes.h"

#include <stdlib.h>
#include <string.h>

bool km_attribute_exists(km_h5_file *file, const char *object, const char *name) {
  if (!km_h5_ok(file)) return false;
  const htri_t exists = H5Aexists_by_name(file->id, object, name, H5P_DEFAULT);
  return km_h5_check(file, exists, name) && exists;
}

/* A scalar if `count` is NULL. */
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
