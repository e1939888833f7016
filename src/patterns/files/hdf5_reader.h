/** The attributes of an HDF5 object. One that is absent or cannot be read is empty. */
#ifndef KM_PATTERNS_FILES_HDF5_READER_H
#define KM_PATTERNS_FILES_HDF5_READER_H

#include "patterns/files/collector.h"

#include <hdf5.h>

/** Reads a numeric attribute of up to `most` values. Returns their count, or 0 if there is none. */
size_t km_hdf5_numbers(hid_t object, const char *name, double *values, size_t most);

/** Reads an open attribute or dataset that is one string, of fixed or variable length, as far as it
 *  fits. */
km_phrase km_hdf5_string(hid_t holder);

/** Reads the attribute of this name, if it is one string. */
km_phrase km_hdf5_text(hid_t object, const char *name);

/** Returns whether a dataset keeps its values in its own file, and not in external or virtual
 *  storage. */
bool km_hdf5_is_stored_here(hid_t dataset);

static inline bool km_hdf5_is_number(H5T_class_t class) {
  return class == H5T_INTEGER || class == H5T_FLOAT;
}

/** Two doubles under the names of a type's two members, if those are the parts of a complex
 *  number: h5py's r and i, MATLAB's real and imag. Otherwise negative. */
hid_t km_hdf5_complex_type(hid_t stored);

/** Closes those handles that are positive. */
void km_hdf5_close(const hid_t *handles, size_t count);

/** Starts zeroed. The caller frees `first`. */
typedef struct {
  size_t count;
  char *first;
  km_phrase names;
  km_phrase sparse;    /**< The last sparse matrix that was met, as "NAME/". */
  km_phrase auxiliary; /**< Variables that only describe others, each as " NAME ". */
} km_hdf5_listing;

/** Lists datasets and sparse matrices. False if HDF5 failed. */
bool km_hdf5_list(hid_t file, km_hdf5_listing *found);

bool km_hdf5_is_sparse(hid_t object);

/** Places the rows of an n x n dataset, if both of its axes have labels. `access` is the property
 *  list with which to open other datasets. */
km_status km_hdf5_place_rows(hid_t dataset, hid_t access, size_t n, km_place place,
                             km_pattern_collector *collector, km_error *err);

/** `access` keeps HDF5 from following links to other files. */
km_status km_hdf5_group_read(hid_t group, hid_t access, km_pattern_collector *collector,
                             km_place place, km_error *err);

#endif
