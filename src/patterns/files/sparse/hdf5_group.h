/** A sparse matrix as a group of lists in an HDF5 file: MATLAB's, AnnData's or our own. */
#ifndef KM_PATTERNS_FILES_SPARSE_HDF5_GROUP_H
#define KM_PATTERNS_FILES_SPARSE_HDF5_GROUP_H

#include "patterns/files/collector.h"

#include <hdf5.h>

/** `access` keeps HDF5 from following links to other files. */
km_status km_hdf5_group_read(hid_t group, hid_t access, km_pattern_collector *collector,
                             km_place place, km_error *err);

#endif
