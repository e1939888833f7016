#include "base/allocation.h"
#include "patterns/files/hdf5_reader.h"
#include "patterns/files/sparse/sparse.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

/* Returns the number of values in a dataset, or -1 if they are in other files or are more than its
 * stored bytes could hold. */
static hssize_t count_values(hid_t dataset) {
  const hid_t space = km_hdf5_is_stored_here(dataset) ? H5Dget_space(dataset) : -1;
  const hssize_t count = space >= 0 ? H5Sget_simple_extent_npoints(space) : -1;
  km_hdf5_close(&space, 1);
  const size_t bytes = count > 0 ? H5Dget_storage_size(dataset) : 1;
  return bytes > 0 && (size_t)count <= km_most_unpacked(bytes) ? count : -1;
}

/* Reads one dataset of the group into `list`. An absent one is left empty, as MATLAB omits empty
 * datasets. */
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

/* Returns all that a group says of its sparse format, joined and in lower case. AnnData and
 * h5sparse state the format in an attribute, and a copy of SciPy's .npz states it in a dataset. */
static km_phrase stated_format(hid_t group, hid_t access) {
  static const char *const names[] = {"format", "encoding-type", "h5sparse_format"};
  km_phrase said = {0};
  for (size_t k = 0; k < KM_COUNT(names); k++) {
    const hid_t dataset =
        H5Lexists(group, names[k], access) > 0 ? H5Dopen2(group, names[k], access) : -1;
    if (dataset >= 0 && count_values(dataset) == 1)
      km_phrase_add(&said, "%s ", km_hdf5_string(dataset).text);
    km_hdf5_close(&dataset, 1);
    km_phrase_add(&said, "%s ", km_hdf5_text(group, names[k]).text);
  }
  for (char *c = said.text; *c; c++) *c = (char)tolower((unsigned char)*c);
  return said;
}

/* Result files state no sparse format, and are always CSR. */
static bool is_in_result_file(hid_t group) {
  km_phrase path = {0};
  return H5Iget_name(group, path.text, sizeof path.text) > 0 &&
         fnmatch("/networks/*/sparse_weights", path.text, 0) == 0;
}

/* Decides whether the matrix is CSR or CSC. A graph's links count both ways, so only weights depend
 * on the answer. */
static km_status find_orientation(hid_t group, hid_t access, const km_pattern_collector *collector,
                                  km_place place, bool *by_columns, km_error *err) {
  const km_phrase said = stated_format(group, access);
  const bool by_rows = strstr(said.text, "csr");
  *by_columns = strstr(said.text, "csc");
  if (by_rows != *by_columns || !collector->matrix->entries.has_values) return KM_OK;
  if (by_rows)
    return km_refuse(err, place,
                     "its sparse matrix is marked both as csr and as csc. Keep the right mark");
  if (is_in_result_file(group)) return KM_OK;
  km_warn(collector->log,
          "%s: nothing says whether its sparse matrix is stored by rows or by columns, so it is "
          "read by rows, which transposes J if that is wrong. Give the group an attribute 'format' "
          "of csr or csc",
          place.origin);
  return KM_OK;
}

km_status km_hdf5_group_read(hid_t group, hid_t access, km_pattern_collector *collector,
                             km_place place, km_error *err) {
  km_matrix_sink *sink = collector->matrix;
  static const char *const names[][3] = {{"indptr", "indices", "data"}, {"jc", "ir", "data"}};
  double shape[2];
  const bool is_matlab = km_hdf5_numbers(group, "MATLAB_sparse", shape, 1) == 1;
  km_number_list lists[3] = {0};
  km_status status = KM_OK;
  for (size_t k = 0; k < KM_COUNT(lists) && status == KM_OK; k++)
    status = read_list(group, names[is_matlab][k], access, &lists[k], place, err);
  shape[1] = (double)lists[0].count - 1;
  if (!is_matlab && km_hdf5_numbers(group, "shape", shape, 2) != 2) shape[0] = shape[1];
  bool by_columns = is_matlab;
  if (status == KM_OK && !is_matlab)
    status = find_orientation(group, access, collector, place, &by_columns, err);
  if (status == KM_OK) status = km_sparse_expect(sink, shape[0], shape[1], place, err);
  if (status == KM_OK)
    status =
        km_sparse_add_compressed(sink, &lists[0], &lists[1], &lists[2], by_columns, place, err);
  for (size_t k = 0; k < KM_COUNT(lists); k++) free(lists[k].numbers);
  return status;
}
