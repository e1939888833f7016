/** /provenance/runs has a row for every run that worked on a file. It is created with spare rows,
 *  because raw data can safely be changed in place, and HDF5's metadata cannot. */
#ifndef KM_RESULTS_FORMAT_PROVENANCE_H
#define KM_RESULTS_FORMAT_PROVENANCE_H

#include "function/function.h"
#include "results/hdf5/file.h"

typedef struct {
  char command[8], started[24], ended[24], version[16], commit[72], libraries[240], kernel[16],
      host[72], slurm_job[24];
  int64_t process, ranks;
} km_provenance_entry;

/** A file's runs, with the oldest first. It starts zeroed. */
typedef struct {
  km_provenance_entry *entries;
  size_t count, capacity;
  km_function *replaced_code; /**< The code of earlier runs, which a user has since changed. */
  km_arena *arena;
} km_provenance;

void km_provenance_destroy(km_provenance *provenance);

/** Appends a run for this process, with the current time as its start. */
km_status km_provenance_add_current(km_provenance *provenance, const char *command, int ranks,
                                    const char *kernel, km_error *err);

/** Appends a file's runs and replaced code, and returns the number of its spare rows. */
size_t km_provenance_read(km_h5_file *file, km_provenance *provenance);

/** Creates the table, and repeats the last run in the root's attributes. */
void km_provenance_create(km_h5_file *file, const km_provenance *provenance);

/** Writes the last run into a file that already has the earlier ones and a spare row. */
void km_provenance_write_last(km_h5_file *file, const km_provenance *provenance);

/** Stores the current time as the end of the file's last run, if that run is this process. */
void km_provenance_mark_end(km_h5_file *file);

/** Returns the offset in the file at which its last run is stored. */
size_t km_provenance_last_offset(km_h5_file *file);

/** Returns the bytes that the table takes when it is created with `count` runs. */
double km_provenance_size(size_t count);

#endif
