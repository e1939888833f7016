#include "base/allocation.h"
#include "patterns/files/hdf5_reader.h"

#include <string.h>

/* MATLAB, and users of SciPy, store a sparse matrix as a group of one-dimensional datasets. */
bool km_hdf5_is_sparse(hid_t object) {
  return H5Iget_type(object) == H5I_GROUP &&
         (H5Aexists(object, "MATLAB_sparse") > 0 || H5Lexists(object, "indptr", H5P_DEFAULT) > 0);
}

/* Returns whether a dataset is a netCDF dimension, even one that is unused or has no
 * coordinates. */
static bool is_dimension(hid_t dataset) {
  if (H5Aexists(dataset, "REFERENCE_LIST") > 0) return true;
  const hid_t space = H5Dget_space(dataset);
  const bool is_list = H5Sget_simple_extent_ndims(space) == 1;
  km_hdf5_close(&space, 1);
  return is_list && strcmp(km_hdf5_text(dataset, "CLASS").text, "DIMENSION_SCALE") == 0;
}

/* By the CF conventions, a variable or the file names its auxiliary variables in attributes. */
static void add_auxiliary(hid_t object, km_phrase *auxiliary) {
  static const char *const attributes[] = {"coordinates", "bounds", "grid_mapping"};
  for (size_t i = 0; i < KM_COUNT(attributes); i++) {
    const km_phrase names = km_phrase_of(" %s ", km_hdf5_text(object, attributes[i]).text);
    if (!strstr(auxiliary->text, names.text)) km_phrase_add(auxiliary, "%s", names.text);
  }
}

static herr_t list_auxiliary(hid_t group, const char *name, const H5L_info_t *link, void *context) {
  const hid_t object = link->type == H5L_TYPE_HARD ? H5Oopen(group, name, H5P_DEFAULT) : -1;
  if (object > 0) add_auxiliary(object, context);
  km_hdf5_close(&object, 1);
  return 0;
}

static herr_t list_dataset(hid_t group, const char *name, const H5L_info_t *link, void *context) {
  enum { NAMED = 8 };
  km_hdf5_listing *found = context;
  const bool is_matlabs_own = !strncmp(name, "#refs#", 6) || !strncmp(name, "#subsystem#", 11);
  const char *sparse = found->sparse.text, *slash = strrchr(name, '/');
  const km_phrase word = km_phrase_of(" %s ", slash ? slash + 1 : name);
  if (link->type != H5L_TYPE_HARD || is_matlabs_own || strstr(found->auxiliary.text, word.text) ||
      (*sparse && !strncmp(name, sparse, strlen(sparse))))
    return 0;
  const hid_t object = H5Oopen(group, name, H5P_DEFAULT);
  if (object < 0) return -1;
  const bool is_group_of_lists = km_hdf5_is_sparse(object);
  const bool is_dataset = H5Iget_type(object) == H5I_DATASET && !is_dimension(object);
  H5Oclose(object);
  if (is_group_of_lists) found->sparse = km_phrase_of("%s/", name);
  if (!is_dataset && !is_group_of_lists) return 0;
  km_phrase_list_few(&found->names, name, found->count, NAMED);
  if (found->count++ == 0) found->first = strdup(name);
  return found->first ? 0 : -1;
}

/* Auxiliary variables are listed only if the file has no other dataset. */
bool km_hdf5_list(hid_t file, km_hdf5_listing *found) {
  add_auxiliary(file, &found->auxiliary);
  if (H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, list_auxiliary, &found->auxiliary) < 0 ||
      H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, list_dataset, found) < 0)
    return false;
  *found->auxiliary.text = '\0';
  return found->count || H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, list_dataset, found) >= 0;
}
