/** Starts a run's ranks: detects a launcher such as mpirun or srun (launcher.c), runs mpirun for
 *  --ranks (own_ranks.c), and initialises MPI (startup.c). */
#ifndef KM_CLI_LAUNCHER_H
#define KM_CLI_LAUNCHER_H

#include "base/error.h"

#include <stdbool.h>
#include <stdlib.h>

/** Returns the integer in an environment variable, or 0 if it is unset or is not a number. */
static inline long long km_env_number(const char *variable) {
  const char *text = getenv(variable);
  return text ? strtoll(text, NULL, 10) : 0;
}

typedef struct {
  long long copies;     /* How many processes the launcher started, or 1 if there is none. */
  const char *variable; /* The environment variable that gave `copies`. */
  bool is_srun;
  bool connects; /* True if MPI_Init may learn of other ranks from the launcher. */
  bool reports;  /* True if this process prints errors about the launch. */
} km_launcher;

/** Identifies the launcher. Call it before MPI_Init, which changes the environment. */
km_launcher km_launcher_detect(void);

/** `kuramem run --ranks` sets this variable for the ranks that it starts. */
#define KM_OWN_RANKS_VARIABLE "KURAMEM_OWN_RANKS"

static inline bool km_is_own_rank(void) { return getenv(KM_OWN_RANKS_VARIABLE); }

/** Removes the variables by which MPI_Init would look for other ranks. */
void km_launcher_hide(void);

/** Returns KM_ERR_INPUT if several copies were launched, but each is the only rank of its MPI. */
km_status km_launcher_check(const km_launcher *launcher, int ranks, km_error *err);

/** Runs this program on `ranks` ranks, and waits for it. `words` are the command's name and its
 *  arguments, and end with NULL. A stop signal to this process stops the ranks cleanly, and so does
 *  its death. Sets the run's exit status, or fails if mpirun cannot be started. */
km_status km_own_ranks_run(int ranks, char *const *words, int *exit_status, km_error *err);

/** Collective. Initialises MPI. Returns KM_ERR_INPUT if KURAMEM_MPI_THREAD_LEVEL is invalid on any
 *  rank, but MPI is initialised even then. */
km_status km_start_mpi(const km_launcher *launcher, km_error *err);

#endif
