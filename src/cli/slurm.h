/** What a run needs to know of SLURM. */
#ifndef KM_CLI_SLURM_H
#define KM_CLI_SLURM_H

#include "base/error.h"

#include <stdbool.h>

/** Seconds for which a run may go on and still end cleanly before its job's time limit. Infinite
 *  outside a job, or if SLURM does not say. */
double km_slurm_seconds_allowed(void);

/** Call before MPI_Init, which may abort if srun has given it no way to find the other ranks. */
void km_slurm_warn_before_init(void);

/** KM_ERR_INPUT if srun has started several copies that each believe they are the only rank. */
km_status km_slurm_check_launch(int ranks, km_error *err);

/** False for all but the first of srun's tasks. */
bool km_slurm_is_first_task(void);

#endif
