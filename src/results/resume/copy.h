/** Carries finished work from one file into another, for growing and for merging. */
#ifndef KM_RESULTS_RESUME_COPY_H
#define KM_RESULTS_RESUME_COPY_H

#include "results/reader.h"
#include "results/resume/staging_file.h"

/** Copies each row r of `source` that has finished trials to the staging file's row
 * `destination[r]`, which is the same task and has room for them. The row stays done if it has the
 * same trials and targets. The source's study and finished trials must have been loaded, and it has
 * the staging file's `save`. */
km_status km_copy_work(km_staging_file *staging, km_reader *source, const size_t *destination,
                       km_error *err);

#endif
