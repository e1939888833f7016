/** What the environment says about the launcher, if any, that started this process. */
#ifndef KM_CLI_LAUNCHER_H
#define KM_CLI_LAUNCHER_H

#include "base/error.h"

#include <stdbool.h>

typedef struct {
  long long copies;     /* How many processes it has started: 1 without a launcher. */
  const char *variable; /* Where that count was found. */
  bool is_srun;
  bool connects; /* Whether MPI_Init may learn of other ranks from it. */
  bool reports;  /* Whether this copy is one that prints a refusal. */
} km_launcher;

/** Call before MPI_Init, which changes the environment. */
km_launcher km_launcher_detect(void);

/** `kuramem run --ranks` sets this variable for the ranks that it starts. */
#define KM_OWN_RANKS_VARIABLE "KURAMEM_OWN_RANKS"

bool km_is_own_rank(void);

/** Removes the variables by which MPI_Init would look for other ranks. */
void km_launcher_hide(void);

/** KM_ERR_INPUT if there are several copies, and MPI has told each that it is the only rank. */
km_status km_launcher_check(const km_launcher *launcher, int ranks, km_error *err);

#endif
