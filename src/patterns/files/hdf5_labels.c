#include "base/allocation.h"
#include "patterns/files/hdf5_reader.h"
#include "patterns/files/labels.h"

#include <stdio.h>
#include <string.h>

enum { LONGEST_LABEL = 4096 };

/* The first dimension scale of each axis, which is what netCDF's coordinates are. */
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
  const hid_t creation = H5Dget_create_plist(axis);
  const bool is_here = creation > 0 && H5Pget_layout(creation) != H5D_VIRTUAL &&
                       H5Pget_external_count(creation) == 0;
  km_hdf5_close(&creation, 1);
  return is_here && H5Dget_storage_size(axis) > 0;
}

/* Labels are numbers, strings, or rows of characters. */
static km_status read_labels(hid_t axis, hid_t type, size_t count, km_labels *labels,
                             const char **out, km_error *err) {
  const bool is_text = H5Tget_class(type) == H5T_STRING;
  const bool is_variable = is_text && H5Tis_variable_str(type) > 0;
  const size_t each = count / labels->n;
  const size_t size = km_times(each, is_text ? H5Tget_size(type) : sizeof(long double));
  if (count % labels->n || !size || size > LONGEST_LABEL || (each > 1 && (!is_text || is_variable)))
    return KM_ERR_INPUT;
  void *values = km_arena_allocate(&labels->arena, labels->n, size, err);
  if (!values) return KM_ERR_MEMORY;
  if (H5Dread(axis, is_text ? type : H5T_NATIVE_LDOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) < 0)
    return KM_ERR_INPUT;
  km_status status = KM_OK;
  for (size_t i = 0; i < labels->n; i++) {
    char number[40], *own = is_variable ? ((char **)values)[i] : NULL;
    if (!is_text) snprintf(number, sizeof number, "%.20Lg", ((long double *)values)[i]);
    const char *text = !is_text ? number : own ? own : is_variable ? "" : (char *)values + i * size;
    const size_t length = is_text && !is_variable ? strnlen(text, size) : strlen(text);
    if (!(out[i] = km_arena_copy(&labels->arena, text, length, err))) status = KM_ERR_MEMORY;
    H5free_memory(own);
  }
  return status;
}

static km_status place_by(const hid_t axes[2], size_t n, km_place place,
                          km_pattern_collector *collector, km_error *err) {
  km_labels labels;
  km_status status = km_labels_create(n, &labels, err);
  for (size_t i = 0; i < 2 && status == KM_OK; i++) {
    const hid_t type = H5Dget_type(axes[i]), space = H5Dget_space(axes[i]);
    const hssize_t count = H5Sget_simple_extent_npoints(space);
    status = read_labels(axes[i], type, count > 0 ? (size_t)count : 0, &labels,
                         i ? labels.columns : labels.rows, err);
    km_hdf5_close((hid_t[]){space, type}, 2);
  }
  for (size_t i = 0; i < n && status == KM_OK; i++)
    status = km_names_append(collector->names, labels.columns[i], err);
  if (status == KM_OK) {
    status = km_labels_place(&labels, place, collector, err);
  } else if (status == KM_ERR_INPUT) {
    km_warn(collector->log,
            "%s: its labels cannot be read, so rows are taken in the order they come",
            place.origin);
    status = KM_OK;
  }
  km_arena_destroy(labels.arena);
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
