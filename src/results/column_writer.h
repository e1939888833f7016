/** The one writer of /trials and /tasks, on rank 0. Calls only queue their rows, and a thread
 * stores them in batches, so a slow file system holds nobody up. That thread calls neither MPI nor
 * HDF5: the columns are contiguous, and it writes their bytes in place.
 *
 *  A batch stores fingerprints first, rho after the rest of a trial, and `done` after the rest of a
 * task. Every call returns the first failure so far, and nothing is stored after one. */
#ifndef KM_RESULTS_COLUMN_WRITER_H
#define KM_RESULTS_COLUMN_WRITER_H

#include "function/fingerprint.h"
#include "results/format/outputs.h"

typedef struct km_column_writer km_column_writer;

/** Starts a writer for an open file that has all columns and arrays of `study`. It borrows the
 *  file's name and descriptor. */
km_status km_column_writer_create(km_h5_file *file, const km_study *study, bool spans_nodes,
                                  km_column_writer **out, km_error *err);

/** Stores what is queued, and frees the writer, also on failure. Accepts NULL. */
km_status km_column_writer_close(km_column_writer *writer, km_error *err);

km_status km_column_writer_status(km_column_writer *writer, km_error *err);

/** `count` results of `trial_size` each, which need not be aligned, from row `first` of /trials on.
 */
km_status km_write_trials(km_column_writer *writer, size_t first, size_t count, const void *trials,
                          size_t trial_size, km_error *err);

km_status km_write_task(km_column_writer *writer, size_t row, const km_task_row *cells,
                        km_error *err);

/** Takes over `means` and frees it, also on failure. Call it before the task is done. */
km_status km_write_overlap_means(km_column_writer *writer, size_t row, double *means, size_t count,
                                 km_error *err);

/** Call it before any trial of the network is written. */
km_status km_write_fingerprint(km_column_writer *writer, size_t network,
                               const km_fingerprint *fingerprint, km_error *err);

/** Reads the fingerprint that an earlier run has stored for a network. */
km_status km_read_fingerprint(km_column_writer *writer, size_t network, km_fingerprint *fingerprint,
                              km_error *err);

/** The compute time that earlier runs have stored for a task, or 0. */
km_status km_read_seconds(km_column_writer *writer, size_t row, double *seconds, km_error *err);

#endif
