/** Checksums let a stranger verify the data files of a study with sha256sum. No run compares them,
 *  since two files may differ in their bytes and hold the same values. */
#ifndef KM_RUNNER_CHECKSUMS_H
#define KM_RUNNER_CHECKSUMS_H

#include "study/study.h"

/** Sets the study's `checksums`, for its data files and the images in its folders. It leaves out
 *  a file that cannot be read, and one that would take the total past a GiB. */
km_status km_find_checksums(km_study *study, km_error *err);

#endif
