/** Merging joins a study's shards. It is serial, and needs neither MPI_Init nor the input files. */
#ifndef KM_RESULTS_RESUME_MERGE_H
#define KM_RESULTS_RESUME_MERGE_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>

/** Locks `output` and writes the whole study to it. `inputs` come in any order. A shard that is
 *  missing, repeated or of another study or split is KM_ERR_INPUT, and so is an existing output
 *  without `overwrite`. Unfinished inputs get a warning; running the study on `output` finishes it.
 *  Shards for which a function gave different networks are KM_ERR_INPUT, or only get a warning with
 *  `accept_changed_code`. After a failure or a kill, every file is as it was. */
km_status km_results_merge(const char *output, const char *const *inputs, size_t count,
                           bool overwrite, bool accept_changed_code, const km_log *log,
                           km_error *err);

#endif
