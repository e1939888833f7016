/** Provenance: /provenance/runs has a row for every run that worked on a file. The table is made
 *  with rows to spare, as raw data can be changed safely in place and HDF5's metadata cannot. */
#ifndef KM_RESULTS_RUNS_H
#define KM_RESULTS_RUNS_H

#include "results/h5.h"

typedef struct {
  char command[8], started[24], ended[24], version[16], commit[72], libraries[240], kernel[16],
      host[72], slurm_job[24];
  int64_t process, ranks;
} km_run_entry;

/** Oldest first. Starts zeroed, and `entries` is for free(). */
typedef struct {
  km_run_entry *entries;
  size_t count, capacity;
} km_runs;

/** Adds this process, as starting now. */
km_status km_runs_add_current(km_runs *runs, const char *command, int ranks, const char *kernel,
                              km_error *err);

/** Adds a file's runs, and returns how many more the file has room for. */
size_t km_runs_read(km_h5 *file, km_runs *runs);

/** Creates the table, and repeats the last run in the root's attributes. */
void km_runs_create(km_h5 *file, const km_runs *runs);

/** Stores the last run in a file that has all the others, and room for it. */
void km_runs_write_last(km_h5 *file, const km_runs *runs);

/** Notes the time as the end of the file's last run, if that is this process. */
void km_runs_mark_end(km_h5 *file);

/** Bytes that the table takes when it is created with `count` runs. */
double km_runs_size(size_t count);

#endif
