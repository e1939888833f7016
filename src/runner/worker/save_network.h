/** Saves a network's patterns and weights, as far as the study asks for them. */
#ifndef KM_RUNNER_WORKER_SAVE_NETWORK_H
#define KM_RUNNER_WORKER_SAVE_NETWORK_H

#include "base/phases.h"
#include "coupling/coupling.h"
#include "runner/job.h"

/** Collective over the coupling's grid, whose ranks take turns to write. */
km_status km_save_network(km_job *job, const km_task *task, const km_phases *patterns,
                          const km_harmonics *harmonics, km_error *err);

#endif
