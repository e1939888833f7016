/** Runs a study on the ranks of a communicator, as `kuramem run` does on all of them. */
#ifndef KURAMEM_RUN_H
#define KURAMEM_RUN_H

#include <kuramem/status.h>

#include <mpi.h>
#include <stdbool.h>
#include <stddef.h>

/** Which study to run, and how. Every rank has one, and rank 0's decides what is run. */
typedef struct km_run km_run;

/** Local, as are the setters; strings are copied. The file is read only by km_run_execute. The
 *  caller owns `*out`, which is NULL on failure. */
KM_API km_status km_run_create(const char *study_path, km_run **out, km_error *err);

/** Accepts NULL. */
KM_API void km_run_destroy(km_run *run);

/** Adds a "KEY=VALUE", as --set does. */
KM_API km_status km_run_override(km_run *run, const char *setting, km_error *err);

/** The result file; by default, or for NULL, results/NAME.h5. An existing one is finished, unless
 *  `overwrite` replaces it. */
KM_API km_status km_run_set_output(km_run *run, const char *path, bool overwrite, km_error *err);

/** Takes part `shard`, counted from 0, of `count`. */
KM_API void km_run_set_shard(km_run *run, size_t shard, size_t count);

/** Vouches that changed Python functions give the same results, as --accept-changed-code does. */
KM_API void km_run_accept_changed_code(km_run *run);

/** Receives notes and warnings on rank 0, a line at a time. By default they are dropped.
 *  Callbacks may come from a second thread, one at a time, and must not call MPI. */
KM_API void km_run_set_log(km_run *run, void (*log)(void *context, const char *line),
                           void *context);

/** Is asked often, though not during a factorisation. True on any rank stops all of them. */
KM_API void km_run_set_stop(km_run *run, bool (*should_stop)(void *context), void *context);

/** Collective, between MPI_Init and MPI_Finalize. All ranks get the same status and message; after
 *  KM_STOPPED, another call goes on. With MPI_THREAD_SERIALIZED, rank 0 hands out work even while
 * it builds a network alone, and with MPI_THREAD_MULTIPLE also in a team. BLAS is held to one
 * thread meanwhile. It installs no signal handler and prints nothing, but an error inside MPI
 * aborts the job. A study that names a Python function runs it, in a child process. */
KM_API km_status km_run_execute(const km_run *run, MPI_Comm comm, km_error *err);

#endif
