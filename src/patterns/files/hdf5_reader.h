/** The parts of the HDF5 reader that hdf5.c calls: attributes, the listing of datasets, labels and
 *  sparse matrices. */
#ifndef KM_PATTERNS_FILES_HDF5_READER_H
#define KM_PATTERNS_FILES_HDF5_READER_H

#include "patterns/files/collector.h"

#include <hdf5.h>

/** Reads a numeric attribute of up to `most` values, and returns their count. Returns 0 if the
 *  attribute is absent, longer or unreadable. */
size_t km_hdf5_numbers(hid_t object, const char *name, double *values, size_t most);

/** Returns the text of an open attribute or dataset that is one string, of fixed or variable
 *  length, truncated to fit. The result is empty for anything else. */
km_phrase km_hdf5_string(hid_t holder);

/** Returns the text of the named attribute, which is empty unless that exists and is one string. */
km_phrase km_hdf5_text(hid_t object, const char *name);

/** Returns whether a dataset keeps its values in its own file, and not in external or virtual
 *  storage. */
bool km_hdf5_is_stored_here(hid_t dataset);

static inline bool km_hdf5_is_number(H5T_class_t class) {
  return class == H5T_INTEGER || class == H5T_FLOAT;
}

/** Creates a memory type of two doubles, real then imaginary, for a stored compound type whose
 *  members are the parts of a complex number, such as h5py's r and i or MATLAB's real and imag. The
 *  caller closes it. Returns -1 for any other type. */
hid_t km_hdf5_complex_type(hid_t stored);

/** Closes each handle that is positive, whatever its kind. */
void km_hdf5_close(const hid_t *handles, size_t count);

/** The datasets and sparse matrices of a file. It starts zeroed, and the caller frees `first`, the
 *  name of the first one found. */
typedef struct {
  size_t count;
  char *first;
  km_phrase names;
  /** The last sparse matrix that was found, as "NAME/". Its members are not listed. */
  km_phrase sparse;
  km_phrase auxiliary; /**< The names of the CF auxiliary variables, each as " NAME ". */
} km_hdf5_listing;

/** Lists the datasets and sparse matrices that a user may mean. Dimensions are left out, and so are
 *  auxiliary coordinates unless there is nothing else. Returns false if HDF5 failed. */
bool km_hdf5_list(hid_t file, km_hdf5_listing *found);

bool km_hdf5_is_sparse(hid_t object);

/** If both axes of an n x n dataset have labels (netCDF coordinates or a pandas frame's axes),
 *  takes the columns' labels as the oscillators' names and calls km_labels_place. `access` is the
 *  property list with which to open other datasets. */
km_status km_hdf5_place_rows(hid_t dataset, hid_t access, size_t n, km_place place,
                             km_pattern_collector *collector, km_error *err);

/** Reads a CSR or CSC matrix that is stored as a group, as MATLAB, AnnData and result files store
 *  it, into the collector's `matrix`. `access` is the property list that keeps HDF5 from following
 *  links to other files. */
km_status km_hdf5_group_read(hid_t group, hid_t access, km_pattern_collector *collector,
                             km_place place, km_error *err);

#endif
