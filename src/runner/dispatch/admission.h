/** Rank 0 admits each network that a user's function has helped to build, before any of its arrays
 *  or trials is written: its fingerprint must equal the one in the file and those of other ranks.
 */
#ifndef KM_RUNNER_DISPATCH_ADMISSION_H
#define KM_RUNNER_DISPATCH_ADMISSION_H

#include "runner/job.h"

/** What rank 0 knows of one task group's network. It starts zeroed. */
typedef struct {
  km_fingerprint fingerprint;
  enum { KM_UNSEEN, KM_FROM_FILE, KM_FROM_THIS_RUN } origin;
} km_known_network;

/** Logs the functions' warnings, and queues the fingerprint of a new network for writing. Returns
 *  KM_ERR_NUMERIC if it differs from the known one, unless the user has accepted changed code. */
km_status km_admit_network(km_job *job, km_known_network *known, const km_built_network *built,
                           km_error *err);

#endif
