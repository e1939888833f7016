/** The values that mark a gap in an HDF5 or netCDF-4 dataset. */
#ifndef KM_PATTERNS_FILES_MISSING_H
#define KM_PATTERNS_FILES_MISSING_H

#include "base/text.h"

#include <hdf5.h>

enum { KM_MAX_MARKS = 16 };

typedef struct {
  size_t count;
  struct {
    double value;
    const char *source;
  } marks[KM_MAX_MARKS + 2];
  double valid[2];  /**< The lowest and the highest value that is not a gap. */
  double ambiguous; /**< A fill value that may just as well be a pixel, or NaN. */
} km_missing;

/** Reads a numeric attribute of up to `most` values. Returns their count, or 0 if there is none. */
size_t km_hdf5_numbers(hid_t object, const char *name, double *values, size_t most);

km_missing km_missing_find(hid_t file, hid_t dataset, hid_t creation, hid_t type);

/** Refuses values with a gap. Warns of the ambiguous value, once. Calls nothing in HDF5. */
km_status km_missing_check(km_missing *missing, const double *values, size_t n, km_place place,
                           const km_log *log, km_error *err);

#endif
