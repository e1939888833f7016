/** Runs a study on the ranks of a communicator, as `kuramem run` does on all of them. */
#ifndef KURAMEM_RUN_H
#define KURAMEM_RUN_H

#include <kuramem/status.h>

#include <mpi.h>
#include <stdbool.h>
#include <stddef.h>

/** Which study to run, and how. Every rank has one, and rank 0's decides what is run. */
typedef struct km_run km_run;

/** Creates a run. Neither this nor the setters are collective, and they copy strings. Only
 *  km_run_execute reads the file. The caller owns `*out`, which is NULL on failure. */
KM_API km_status km_run_create(const char *study_path, km_run **out, km_error *err);

/** Frees a run. Accepts NULL. */
KM_API void km_run_destroy(km_run *run);

/** Overrides a key of the study with a "KEY=VALUE" setting, as --set does. */
KM_API km_status km_run_override(km_run *run, const char *setting, km_error *err);

/** Sets the result file, which by default or for NULL is results/NAME.h5. An existing file is
 *  resumed, unless `overwrite` replaces it. */
KM_API km_status km_run_set_output(km_run *run, const char *path, bool overwrite, km_error *err);

/** Runs only shard number `shard`, counted from 0, of a study split into `count` shards. */
KM_API void km_run_set_shard(km_run *run, size_t shard, size_t count);

/** Vouches that changed Python functions give the same results, as --accept-changed-code does. */
KM_API void km_run_accept_changed_code(km_run *run);

/** Sets a callback for rank 0's notes and warnings, a line at a time. By default they are dropped.
 *  Callbacks may come from a second thread, one at a time, and must not call MPI. */
KM_API void km_run_set_log(km_run *run, void (*log)(void *context, const char *line),
                           void *context);

/** Sets a callback that is polled often, except during a factorisation. If it returns true on any
 *  rank, all ranks stop. */
KM_API void km_run_set_stop(km_run *run, bool (*should_stop)(void *context), void *context);

/** Runs the study. Collective, between MPI_Init and MPI_Finalize. All ranks get the same status and
 *  message; after KM_STOPPED, another call resumes. With MPI_THREAD_SERIALIZED, rank 0 hands out
 *  work even while it builds a network alone, and with MPI_THREAD_MULTIPLE also in a team. BLAS is
 *  held to one thread meanwhile. It installs no signal handler and prints nothing, but an error
 *  inside MPI aborts the job. A study that names a Python function runs it, in a child process.
 *
 *  No other thread may call HDF5 or plan FFTW transforms meanwhile. Over UCX, ask for
 *  MPI_THREAD_MULTIPLE, since Open MPI mishandled MPI_THREAD_SERIALIZED there until mid-2024. A
 *  distributed build needs shared windows, so Open MPI's `osc` list must include `sm`. Open MPI's
 *  `sharedfp` variables are set if they are unset, to turn off its shared file pointers. */
KM_API km_status km_run_execute(const km_run *run, MPI_Comm comm, km_error *err);

#endif
