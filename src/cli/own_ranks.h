/** `kuramem run --ranks R`: the program starts its own ranks, under the mpirun of its own MPI. */
#ifndef KM_CLI_OWN_RANKS_H
#define KM_CLI_OWN_RANKS_H

#include "base/error.h"

/** Runs this program on `ranks` ranks, and waits for it. `words` are the command's name and its
 *  arguments, and end with NULL. A stop signal to this process stops the ranks cleanly, and so does
 *  its death. Sets the run's exit status, or fails if mpirun cannot be started. */
km_status km_own_ranks_run(int ranks, char *const *words, int *exit_status, km_error *err);

#endif
