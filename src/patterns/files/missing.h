/** Finds missing values in an HDF5 or netCDF-4 dataset, by its fill values and its valid range. */
#ifndef KM_PATTERNS_FILES_MISSING_H
#define KM_PATTERNS_FILES_MISSING_H

#include "base/text.h"

#include <hdf5.h>

enum { KM_MAX_MARKS = 16 };

typedef struct {
  size_t count;
  /** Each mark is a value that means "missing", with the words that name its origin in a
   *  message. */
  struct {
    double value;
    const char *source;
  } marks[KM_MAX_MARKS + 2];
  double valid[2]; /**< The lowest and the highest valid value. */
  /** A fill value that could also be real data, and so only draws a warning; or NaN. */
  double ambiguous;
  double wrap; /**< The result of km_hdf5_wrap for the dataset. */
} km_missing;

/** Returns what must be added to a stored integer whose top bit is set, if the attribute
 *  `_Unsigned` contradicts its type: 2^bits for a signed type, or -2^bits for an unsigned one.
 *  Otherwise returns 0. */
double km_hdf5_wrap(hid_t dataset, hid_t type);

/** Collects a dataset's fill values and valid range. `creation` is its creation property list. */
km_missing km_missing_find(hid_t file, hid_t dataset, hid_t creation, hid_t type);

/** Returns a stored value, reinterpreted with the signedness that `_Unsigned` gives it. */
static inline double km_missing_unwrap(const km_missing *missing, double value) {
  const double wrap = missing->wrap;
  return (wrap > 0 ? value < 0 : value >= -wrap / 2) && wrap != 0 ? value + wrap : value;
}

/** Refuses the values, which have been through km_missing_unwrap, if any is missing. Warns the
 *  first time that one equals `ambiguous`. Calls nothing in HDF5. */
km_status km_missing_check(km_missing *missing, const double *values, size_t n, km_place place,
                           const km_log *log, km_error *err);

#endif
