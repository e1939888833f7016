/** Reads the ID, the restart count and the time limit of the SLURM job that a run is in. */
#ifndef KM_CLI_SLURM_H
#define KM_CLI_SLURM_H

#include <stdbool.h>

/** Returns the SLURM job's ID, or NULL outside a job. */
const char *km_slurm_job(void);

/** Tells whether SLURM has started this job before. */
bool km_slurm_is_requeued(void);

/** Returns the seconds for which a run may go on and still end cleanly before its job's time limit.
 *  Returns infinity outside a job, or if SLURM does not say. */
double km_slurm_seconds_allowed(void);

#endif
