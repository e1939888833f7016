/** Starts MPI with the settings that a run depends on. */
#ifndef KM_CLI_STARTUP_H
#define KM_CLI_STARTUP_H

#include "cli/launcher.h"

/** Collective. KM_ERR_INPUT if KURAMEM_MPI_THREAD_LEVEL names no level on some rank. MPI is started
 *  all the same. */
km_status km_start_mpi(const km_launcher *launcher, km_error *err);

#endif
