/** The labels of a matrix in an HDF5 file: netCDF's coordinates, or a pandas frame's axes. */
#ifndef KM_PATTERNS_FILES_HDF5_LABELS_H
#define KM_PATTERNS_FILES_HDF5_LABELS_H

#include "patterns/files/collector.h"

#include <hdf5.h>

/** Places the rows of an n x n dataset, if both of its axes have labels. `access` is the property
 *  list with which to open other datasets. */
km_status km_hdf5_place_rows(hid_t dataset, hid_t access, size_t n, km_place place,
                             km_pattern_collector *collector, km_error *err);

#endif
