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
  double wrap;      /**< What `_Unsigned` adds to an integer whose top bit is set, or 0. */
} km_missing;

/** The `wrap` of a dataset. */
double km_hdf5_wrap(hid_t dataset, hid_t type);

km_missing km_missing_find(hid_t file, hid_t dataset, hid_t creation, hid_t type);

/** What a stored value means, given the sign that `_Unsigned` claims for it. */
static inline double km_missing_unwrap(const km_missing *missing, double value) {
  const double wrap = missing->wrap;
  return (wrap > 0 ? value < 0 : value >= -wrap / 2) && wrap != 0 ? value + wrap : value;
}

/** Refuses unwrapped values with a gap. Warns of the ambiguous value, once. Calls nothing in HDF5.
 */
km_status km_missing_check(km_missing *missing, const double *values, size_t n, km_place place,
                           const km_log *log, km_error *err);

#endif
