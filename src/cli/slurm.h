/** What a run needs to know of SLURM. */
#ifndef KM_CLI_SLURM_H
#define KM_CLI_SLURM_H

#include "base/error.h"

#include <stdbool.h>

/** The job's number, or NULL outside a job. */
const char *km_slurm_job(void);

/** Whether the job has been started before. */
bool km_slurm_is_requeued(void);

/** Seconds for which a run may go on and still end cleanly before its job's time limit. Infinite
 *  outside a job, or if SLURM does not say. */
double km_slurm_seconds_allowed(void);

/** Call before MPI_Init, which may abort if srun has given it no way to find the other ranks. This
 *  says what to do about that, and lets a lone task start all the same. */
void km_slurm_prepare_to_run_alone(void);

/** KM_ERR_INPUT if srun has started several copies that each believe they are the only rank. */
km_status km_slurm_check_launch(int ranks, km_error *err);

/** False for all but the first of srun's tasks. */
bool km_slurm_is_first_task(void);

#endif
