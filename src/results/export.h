/** These export a result file as CSV. They need no MPI_Init, and work while a job writes it. */
#ifndef KM_RESULTS_EXPORT_H
#define KM_RESULTS_EXPORT_H

#include "base/error.h"

#include <stdbool.h>
#include <stdio.h>

/** Writes the finished rows of /tasks as CSV, and flushes `out`. Numbers read back exactly. Text
 *  that a spreadsheet would take for a formula gets an apostrophe in front. */
km_status km_results_export(const char *path, FILE *out, km_error *err);

/** Writes a CSV row for each point that has a finished seed, with its keys and means over seeds.
 * The short form has only the keys that vary, R or the critical value, its error, and a few counts.
 */
km_status km_results_export_points(const char *path, bool is_short, FILE *out, km_error *err);

#endif
