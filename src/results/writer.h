/** Fills in an existing result file from all ranks, through MPI-IO. Only opening and closing are
 *  collective, and no write changes the file's structure, so a kill at any moment leaves it sound.
 *  A trial counts as finished once its rho is stored, so that is written last. */
#ifndef KM_RESULTS_WRITER_H
#define KM_RESULTS_WRITER_H

#include "results/format/arrays.h"

#include <mpi.h>

typedef struct km_writer km_writer;

/** Sets variables of the environment. Opening does so too, but by then MPI has threads. */
void km_writer_configure_mpi(void);

/** Collective. The caller must still agree on the status. */
km_status km_writer_open(MPI_Comm comm, const char *path, km_writer **out, km_error *err);

/** Collective. Syncs the data to disk and frees the writer, also on failure. Accepts NULL. */
km_status km_writer_close(km_writer *writer, km_error *err);

/** Rows `first` to `first + count` of a saved array, in the array's type. `owner` is its network,
 *  or its row of /tasks. */
km_status km_write_array(km_writer *writer, km_array array, size_t owner, size_t first,
                         size_t count, const void *rows, km_error *err);

/** Consecutive trials, from row `first` of /trials on. */
km_status km_write_trials(km_writer *writer, size_t first, size_t count,
                          const km_trial_result *trials, km_error *err);

/** The compute time so far of a task that is not finished, for the run that will finish it. */
km_status km_write_seconds(km_writer *writer, size_t row, double seconds, km_error *err);

/** Summarises a task. Rows are gathered, and stored by km_write_summaries. */
km_status km_writer_finish_task(km_writer *writer, size_t row, const km_task *task,
                                const km_task_record *record, km_error *err);

/** Stores the gathered rows, and then their `done` flags. */
km_status km_write_summaries(km_writer *writer, km_error *err);

/** These read back what earlier runs left. Trials that were not run come back pending. */
km_status km_read_trials(km_writer *writer, size_t first, size_t count, km_trial_result *trials,
                         km_error *err);
km_status km_read_seconds(km_writer *writer, size_t row, double *seconds, km_error *err);
km_status km_read_array(km_writer *writer, km_array array, size_t owner, size_t first, size_t count,
                        void *rows, km_error *err);

#endif
