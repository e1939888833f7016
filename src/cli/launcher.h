/** What the environment says about the launcher, if any, that started this process. */
#ifndef KM_CLI_LAUNCHER_H
#define KM_CLI_LAUNCHER_H

#include "base/error.h"

#include <stdbool.h>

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

bool km_is_own_rank(void);

/** Removes the variables by which MPI_Init would look for other ranks. */
void km_launcher_hide(void);

/** Returns KM_ERR_INPUT if several copies were launched, but each is the only rank of its MPI. */
km_status km_launcher_check(const km_launcher *launcher, int ranks, km_error *err);

#endif
