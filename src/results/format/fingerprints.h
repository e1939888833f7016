/** /provenance/fingerprints has a km_fingerprint for each network of a study that has functions. A
 *  row is valid only if its network has a finished trial. The km_h5_file records failures. */
#ifndef KM_RESULTS_FORMAT_FINGERPRINTS_H
#define KM_RESULTS_FORMAT_FINGERPRINTS_H

#include "function/fingerprint.h"
#include "results/hdf5/dataset.h"
#include "study/study.h"

/** Makes the dataset, with every fingerprint unknown, unless the study has no function. */
void km_fingerprints_create(km_h5_file *file, const km_study *study);

/** Opens the dataset. Returns a closed one if the file lacks it, as older files do. */
km_dataset km_fingerprints_open(km_h5_file *file);

/** Returns all rows, which the caller frees, or NULL if the file lacks them. */
km_fingerprint *km_fingerprints_read(km_h5_file *file, const km_study *study);

#endif
