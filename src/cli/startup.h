/** Starts MPI with the settings that a run depends on. */
#ifndef KM_CLI_STARTUP_H
#define KM_CLI_STARTUP_H

#include "cli/launcher.h"

/** Collective. Initialises MPI. Returns KM_ERR_INPUT if KURAMEM_MPI_THREAD_LEVEL is invalid on any
 *  rank, but MPI is initialised even then. */
km_status km_start_mpi(const km_launcher *launcher, km_error *err);

#endif
