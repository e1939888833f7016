/** A writer has an existing result file open on all ranks. Each rank writes its own large arrays
 *  through MPI-IO, and rank 0 writes the columns. Only opening, finishing and closing are
 *  collective. No write changes the file's structure, so a kill at any moment leaves it valid. */
#ifndef KM_RESULTS_WRITER_H
#define KM_RESULTS_WRITER_H

#include "results/column_writer.h"
#include "results/format/arrays.h"

#include <mpi.h>

typedef struct km_writer km_writer;

/** Sets the environment variables that MPI-IO needs. Call it before MPI_Init starts threads. */
void km_writer_configure_mpi(void);

/** Collective. Every rank opens the file that rank 0 finds at `path`, and waits while its node
 *  finds an older one. `study` tells which columns and arrays the file has. */
km_status km_writer_open(MPI_Comm comm, const char *path, const km_study *study, km_writer **out,
                         km_error *err);

/** Collective. Stores what is queued and syncs it to disk, after which nothing more may be written.
 *  All ranks get the same status, so they know of a fault before they enter km_writer_close. */
km_status km_writer_finish(km_writer *writer, km_error *err);

/** Collective. Syncs the data to disk and frees the writer, also on failure. All ranks get the same
 *  status. Accepts NULL. */
km_status km_writer_close(km_writer *writer, km_error *err);

/** Writes `count` rows of a saved array from row `first` on, given in the type that km_arrays
 *  lists. `owner` is the array's network, or its row of /tasks. */
km_status km_write_array(km_writer *writer, km_array array, size_t owner, size_t first,
                         size_t count, const void *rows, km_error *err);

/** If the job spans nodes, syncs the arrays that this rank has written, so that they survive a
 *  crash of its node. Call it before reporting their trials to rank 0. Accepts NULL. */
km_status km_writer_secure_arrays(km_writer *writer, km_error *err);

/** Returns the column writer on rank 0, and NULL on other ranks. */
km_column_writer *km_writer_columns(const km_writer *writer);

/** These read back what earlier runs stored. A trial that was not run reads as km_trial_pending. */
km_status km_read_trials(km_writer *writer, size_t first, size_t count, km_trial_result *trials,
                         km_error *err);
km_status km_read_array(km_writer *writer, km_array array, size_t owner, size_t first, size_t count,
                        void *rows, km_error *err);

#endif
