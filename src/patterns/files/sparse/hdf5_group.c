#include "patterns/files/sparse/hdf5_group.h"

#include "base/allocation.h"
#include "patterns/files/hdf5_attributes.h"
#include "patterns/files/sparse/sparse.h"

#include <stdlib.h>
#include <string.h>

/* The count of its values; or -1 if they are in other files, or more than its bytes could hold. */
static hssize_t count_values(hid_t dataset) {
  const hid_t creation = H5Dget_create_plist(dataset);
  const bool is_here = creation >= 0 && H5Pget_layout(creation) != H5D_VIRTUAL &&
                       H5Pget_external_count(creation) == 0;
  const hid_t space = is_here ? H5Dget_space(dataset) : -1;
  const hssize_t count = space >= 0 ? H5Sget_simple_extent_npoints(space) : -1;
  km_hdf5_close((hid_t[]){creation, space}, 2);
  const size_t bytes = count > 0 ? H5Dget_storage_size(dataset) : 1;
  return bytes > 0 && (size_t)count <= km_most_unpacked(bytes) ? count : -1;
}

/* MATLAB leaves out the lists that are empty. */
static km_status read_list(hid_t group, const char *name, hid_t access, km_number_list *list,
                           km_place place, km_error *err) {
  if (H5Lexists(group, name, access) <= 0) return KM_OK;
  const hid_t dataset = H5Dopen2(group, name, access);
  const hssize_t count = dataset >= 0 ? count_values(dataset) : -1;
  const hid_t stored = count >= 0 ? H5Dget_type(dataset) : -1;
  list->is_complex = stored >= 0 && H5Tget_class(stored) == H5T_COMPOUND;
  const hid_t type = list->is_complex ? km_hdf5_complex_type(stored) : H5Tcopy(H5T_NATIVE_DOUBLE);
  km_status status = KM_ERR_INPUT;
  if (stored >= 0 && type >= 0) {
    list->count = (size_t)count;
    list->numbers = km_allocate(list->count, (1 + (size_t)list->is_complex) * sizeof(double), err);
    if (!list->numbers)
      status = KM_ERR_MEMORY;
    else if (H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, list->numbers) >= 0)
      status = KM_OK;
  }
  km_hdf5_close((hid_t[]){type, stored, dataset}, 3);
  if (status != KM_ERR_INPUT) return status;
  return km_refuse(err, place, "cannot read the list '%s' of its sparse matrix as numbers", name);
}

km_status km_hdf5_group_read(hid_t group, hid_t access, km_matrix_sink *sink, km_place place,
                             km_error *err) {
  static const char *const names[][3] = {{"indptr", "indices", "data"}, {"jc", "ir", "data"}};
  double shape[2];
  const bool is_matlab = km_hdf5_numbers(group, "MATLAB_sparse", shape, 1) == 1;
  km_number_list lists[3] = {0};
  km_status status = KM_OK;
  for (size_t k = 0; k < KM_COUNT(lists) && status == KM_OK; k++)
    status = read_list(group, names[is_matlab][k], access, &lists[k], place, err);
  shape[1] = (double)lists[0].count - 1;
  if (!is_matlab && km_hdf5_numbers(group, "shape", shape, 2) != 2) shape[0] = shape[1];
  const bool by_columns = is_matlab || strstr(km_hdf5_text(group, "encoding-type").text, "csc") ||
                          strstr(km_hdf5_text(group, "h5sparse_format").text, "csc") ||
                          strstr(km_hdf5_text(group, "format").text, "csc");
  if (status == KM_OK) status = km_sparse_expect(sink, shape[0], shape[1], place, err);
  if (status == KM_OK)
    status =
        km_sparse_add_compressed(sink, &lists[0], &lists[1], &lists[2], by_columns, place, err);
  for (size_t k = 0; k < KM_COUNT(lists); k++) free(lists[k].numbers);
  return status;
}
