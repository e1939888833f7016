/** Starts MPI with the settings that a run depends on. */
#ifndef KM_CLI_STARTUP_H
#define KM_CLI_STARTUP_H

void km_start_mpi(void);

#endif
