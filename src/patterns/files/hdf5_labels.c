#include "base/allocation.h"
#include "patterns/files/hdf5_reader.h"
#include "patterns/files/labels.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_LABEL = 4096 };

/* Opens the first dimension scale of each axis, which is how netCDF stores coordinates. */
static void open_scales(hid_t dataset, hid_t access, hid_t axes[2]) {
  const hid_t list = H5Aopen(dataset, "DIMENSION_LIST", H5P_DEFAULT);
  const hid_t space = H5Aget_space(list), type = H5Tvlen_create(H5T_STD_REF_OBJ);
  hvl_t scales[2] = {0};
  if (H5Sget_simple_extent_npoints(space) == 2 && H5Aread(list, type, scales) >= 0)
    for (size_t i = 0; i < 2; i++) {
      if (scales[i].len) axes[i] = H5Rdereference2(dataset, access, H5R_OBJECT, scales[i].p);
      H5free_memory(scales[i].p);
    }
  km_hdf5_close((hid_t[]){type, space, list}, 3);
}

/* DataFrame.to_hdf puts the labels beside the values. */
static void open_pandas_axes(hid_t dataset, hid_t access, hid_t axes[2]) {
  static const char *const names[] = {"axis1", "block0_items"};
  km_phrase path = {0};
  char *slash =
      H5Iget_name(dataset, path.text, sizeof path.text) > 0 ? strrchr(path.text, '/') : NULL;
  if (!slash || strcmp(slash, "/block0_values") != 0) return;
  for (size_t i = 0; i < 2; i++) {
    *slash = '\0';
    km_phrase_add(&path, "/%s", names[i]);
    axes[i] = H5Dopen2(dataset, path.text, access);
  }
}

/* A netCDF dimension without coordinates has a scale that was never written. */
static bool has_own_values(hid_t axis) {
  return km_hdf5_is_stored_here(axis) && H5Dget_storage_size(axis) > 0;
}

/* Appends the n labels of an axis, which may be numbers, strings, or rows of characters. If they
 * cannot be read, appends none and returns KM_ERR_INPUT without a message. */
static km_status read_labels(hid_t axis, hid_t type, size_t count, size_t n, km_names *labels,
                             km_error *err) {
  const bool is_text = H5Tget_class(type) == H5T_STRING;
  const bool is_variable = is_text && H5Tis_variable_str(type) > 0;
  const size_t each = count / n;
  const size_t size = km_times(each, is_text ? H5Tget_size(type) : sizeof(long double));
  if (count % n || !size || size > LONGEST_LABEL || (each > 1 && (!is_text || is_variable)))
    return KM_ERR_INPUT;
  void *values = km_allocate(n, size, err);
  if (!values) return KM_ERR_MEMORY;
  const bool is_read = H5Dread(axis, is_text ? type : H5T_NATIVE_LDOUBLE, H5S_ALL, H5S_ALL,
                               H5P_DEFAULT, values) >= 0;
  km_status status = is_read ? KM_OK : KM_ERR_INPUT;
  for (size_t i = 0; is_read && i < n; i++) {
    char text[LONGEST_LABEL + 1] = "", *own = is_variable ? ((char **)values)[i] : NULL;
    if (!is_text) snprintf(text, sizeof text, "%.20Lg", ((long double *)values)[i]);
    if (is_text && !is_variable) memcpy(text, (char *)values + i * size, size);
    if (status == KM_OK) status = km_names_append(labels, own ? own : text, err);
    H5free_memory(own);
  }
  free(values);
  return status;
}

static km_status place_by(const hid_t axes[2], size_t n, km_place place,
                          km_pattern_collector *collector, km_error *err) {
  km_names rows = {0}, *columns = collector->names;
  km_status status = KM_OK;
  for (size_t i = 0; i < 2 && status == KM_OK; i++) {
    const hid_t type = H5Dget_type(axes[i]), space = H5Dget_space(axes[i]);
    const hssize_t count = H5Sget_simple_extent_npoints(space);
    status = read_labels(axes[i], type, count > 0 ? (size_t)count : 0, n, i ? columns : &rows, err);
    km_hdf5_close((hid_t[]){space, type}, 2);
  }
  if (status == KM_OK) {
    status = km_labels_place(&rows, columns, place, collector, err);
  } else if (status == KM_ERR_INPUT) {
    km_warn(collector->log,
            "%s: its labels cannot be read, so rows are taken in the order they come",
            place.origin);
    status = KM_OK;
  }
  km_names_clear(&rows);
  return status;
}

km_status km_hdf5_place_rows(hid_t dataset, hid_t access, size_t n, km_place place,
                             km_pattern_collector *collector, km_error *err) {
  hid_t axes[2] = {-1, -1};
  (H5Aexists(dataset, "DIMENSION_LIST") > 0 ? open_scales : open_pandas_axes)(dataset, access,
                                                                              axes);
  const km_status status = has_own_values(axes[0]) && has_own_values(axes[1])
                               ? place_by(axes, n, place, collector, err)
                               : KM_OK;
  km_hdf5_close(axes, 2);
  return status;
}
