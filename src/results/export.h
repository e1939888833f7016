/** The table of tasks as CSV. Serial, needs no MPI_Init, and works while a job writes the file. */
#ifndef KM_RESULTS_EXPORT_H
#define KM_RESULTS_EXPORT_H

#include "base/error.h"

#include <stdio.h>

/** Writes the finished rows of /tasks as CSV, and flushes `out`. Numbers read back exactly. Text
 *  that a spreadsheet would take for a formula gets an apostrophe in front. */
km_status km_results_export(const char *path, FILE *out, km_error *err);

/** Likewise a row for each point that has a finished seed: its keys, and means over seeds. */
km_status km_results_export_points(const char *path, FILE *out, km_error *err);

#endif
