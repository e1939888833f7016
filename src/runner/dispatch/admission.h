/** Rank 0 admits each network that a user's function has helped to build, before any of its arrays
 *  or trials is written. It must be the network that the file or another rank has already. Nothing
 *  here calls MPI or HDF5. */
#ifndef KM_RUNNER_DISPATCH_ADMISSION_H
#define KM_RUNNER_DISPATCH_ADMISSION_H

#include "runner/dispatch/messages.h"
#include "runner/job.h"

typedef struct km_admission km_admission;

/** The job's writer is open. Destroy the result even after a failure. */
km_status km_admission_create(km_job *job, km_admission **out, km_error *err);

/** Accepts NULL. */
void km_admission_destroy(km_admission *admission);

/** Passes on the functions' warnings, and queues the fingerprint of a new network for writing.
 *  A network that differs from before is KM_ERR_NUMERIC, unless the user has accepted changed code.
 */
km_status km_admit_network(km_admission *admission, const km_built_network *built, km_error *err);

#endif
