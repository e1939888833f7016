/** The variables of an HDF5 file that a user may mean, which leaves out coordinates and the like.
 */
#ifndef KM_PATTERNS_FILES_HDF5_LISTING_H
#define KM_PATTERNS_FILES_HDF5_LISTING_H

#include "base/text.h"

#include <hdf5.h>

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

#endif
