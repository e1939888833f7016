/** The column writer is the only writer of /trials and /tasks, and lives on rank 0. Its functions
 *  only queue rows, and a thread stores them in batches, so a slow file system delays no rank. That
 *  thread calls neither MPI nor HDF5: it writes the bytes of the contiguous columns in place.
 *
 *  A batch stores fingerprints first, rho after the rest of a trial, and `done` after the rest of a
 *  task. Each km_write_ function returns the first failure so far; nothing is stored after one. */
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

/** Queues `count` results for /trials from row `first` on. They may be unaligned. */
km_status km_write_trials(km_column_writer *writer, size_t first, size_t count, const void *trials,
                          size_t trial_size, km_error *err);

km_status km_write_task(km_column_writer *writer, size_t row, const km_task_row *cells,
                        km_error *err);

/** Queues a task's mean overlaps, which must precede its row. Frees `means`, even on failure. */
km_status km_write_overlap_means(km_column_writer *writer, size_t row, double *means, size_t count,
                                 km_error *err);

/** Queues a network's fingerprint, which must precede all of that network's trials. */
km_status km_write_fingerprint(km_column_writer *writer, size_t network,
                               const km_fingerprint *fingerprint, km_error *err);

/** Reads the fingerprint that an earlier run has stored for a network. */
km_status km_read_fingerprint(km_column_writer *writer, size_t network, km_fingerprint *fingerprint,
                              km_error *err);

/** Reads the compute time that earlier runs have stored for a task, which is 0 if there is none. */
km_status km_read_seconds(km_column_writer *writer, size_t row, double *seconds, km_error *err);

#endif
