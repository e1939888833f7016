/** Gives back the study of a result file, so that someone else can run it again. */
#ifndef KM_RESULTS_EXTRACT_EXTRACT_H
#define KM_RESULTS_EXTRACT_EXTRACT_H

#include "base/error.h"

#include <stdio.h>

/** Writes study.yaml and its code into `folder`, and prints what else a rerun needs. It runs no
 *  code, replaces no file, and needs no MPI_Init. KM_ERR_INPUT means that no file was written. If
 *  the result file lacks part of the code, it writes the rest, and returns KM_ERR_IO. */
km_status km_results_extract(const char *path, const char *folder, FILE *out, const km_log *log,
                             km_error *err);

#endif
