/** Fills in an existing result file from all ranks, through MPI-IO. Only opening and closing are
 *  collective, and no write changes the file's structure, so a kill at any moment leaves it sound.
 *  A trial counts as finished once its rho is stored, so that is written last. */
#ifndef KM_RESULTS_WRITER_H
#define KM_RESULTS_WRITER_H

#include "results/records.h"

#include <complex.h>
#include <mpi.h>

typedef struct km_writer km_writer;

/** Sets variables of the environment. Opening does so too, but by then MPI has threads. */
void km_writer_configure_mpi(void);

/** Collective. The caller must still agree on the status. */
km_status km_writer_open(MPI_Comm comm, const char *path, km_writer **out, km_error *err);

/** Collective. Syncs the data to disk and frees the writer, also on failure. Accepts NULL. */
km_status km_writer_close(km_writer *writer, km_error *err);

/** Rows `first` to `first + count` of a network's P x N phases, or of its N x N weights. */
km_status km_write_patterns(km_writer *writer, size_t network, size_t first, size_t count,
                            const double *phases, km_error *err);
km_status km_write_weights(km_writer *writer, size_t network, size_t first, size_t count,
                           const double complex *weights, km_error *err);

/** One trial's N initial and N final phases. */
km_status km_write_states(km_writer *writer, km_trial_place place, const double *initial,
                          const double *final, km_error *err);

/** One trial's overlaps with the P patterns. */
km_status km_write_trial_overlaps(km_writer *writer, km_trial_place place, const float *overlaps,
                                  km_error *err);

/** Consecutive trials of one task. */
km_status km_write_trials(km_writer *writer, km_trial_place first, size_t count, const double *rho,
                          const int64_t *evaluations, km_error *err);

/** The compute time so far of a task that is not finished, for the run that will finish it. */
km_status km_write_seconds(km_writer *writer, size_t row, double seconds, km_error *err);

/** Summarises a task. Rows are gathered, and stored by km_write_summaries. */
km_status km_writer_finish_task(km_writer *writer, size_t row, const km_task *task,
                                const km_task_record *record, km_error *err);

/** Stores the gathered rows, and then their `done` flags. */
km_status km_write_summaries(km_writer *writer, km_error *err);

/** Reads back what earlier runs left of a task: `count` trials from `first` on (NaN and 0 where
 *  not run), its compute time, and one finished trial's overlaps. */
km_status km_read_trials(km_writer *writer, km_trial_place first, size_t count, double *rho,
                         int64_t *evaluations, km_error *err);
km_status km_read_seconds(km_writer *writer, size_t row, double *seconds, km_error *err);
km_status km_read_trial_overlaps(km_writer *writer, km_trial_place place, float *overlaps,
                                 km_error *err);

#endif
