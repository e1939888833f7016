/** The arrays of a result file: their names, types and shapes. Failures go to the file. */
#ifndef KM_RESULTS_FORMAT_ARRAYS_H
#define KM_RESULTS_FORMAT_ARRAYS_H

#include "results/hdf5/file.h"
#include "results/records.h"

typedef enum {
  KM_ARRAY_RHO,
  KM_ARRAY_EVALUATIONS,
  KM_ARRAY_PATTERNS,
  KM_ARRAY_WEIGHTS,
  KM_ARRAY_INITIAL,
  KM_ARRAY_FINAL,
  KM_ARRAY_TRIAL_OVERLAPS,
  KM_ARRAY_OVERLAPS,
  KM_ARRAY_KINDS
} km_array;

/** Whether a study with these `save` flags has the array. */
bool km_array_is_saved(km_array array, unsigned save);

/** `owner` is the network or the row, and is ignored for rho and evaluations. States are float64
 *  in memory whatever they are in the file. */
km_dataset km_array_open(km_h5_file *file, km_array array, size_t owner);

/** Creates every array, with NaN in all floats. */
void km_arrays_create(km_h5_file *file, const km_selection *selection);

/** Rejects a file that lacks an array, or has one of another shape. */
void km_arrays_verify(km_h5_file *file, const km_selection *selection);

/** Roughly the bytes that the arrays take. */
double km_arrays_size(const km_selection *selection);

#endif
