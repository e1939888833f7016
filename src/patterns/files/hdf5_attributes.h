/** The attributes of an HDF5 object. One that is absent or cannot be read is empty. */
#ifndef KM_PATTERNS_FILES_HDF5_ATTRIBUTES_H
#define KM_PATTERNS_FILES_HDF5_ATTRIBUTES_H

#include "base/text.h"

#include <hdf5.h>

/** Reads a numeric attribute of up to `most` values. Returns their count, or 0 if there is none. */
size_t km_hdf5_numbers(hid_t object, const char *name, double *values, size_t most);

/** Reads an open attribute or dataset that is one string, of fixed or variable length, as far as it
 *  fits. */
km_phrase km_hdf5_string(hid_t holder);

/** Reads the attribute of this name, if it is one string. */
km_phrase km_hdf5_text(hid_t object, const char *name);

static inline bool km_hdf5_is_number(H5T_class_t class) {
  return class == H5T_INTEGER || class == H5T_FLOAT;
}

/** Two doubles under the names of a type's two members, if those are the parts of a complex
 *  number: h5py's r and i, MATLAB's real and imag. Otherwise negative. */
hid_t km_hdf5_complex_type(hid_t stored);

/** Closes those handles that are positive. */
void km_hdf5_close(const hid_t *handles, size_t count);

#endif
