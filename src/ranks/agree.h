/** How ranks fail together: do the local work, agree, and only then enter the next collective. */
#ifndef KM_RANKS_AGREE_H
#define KM_RANKS_AGREE_H

#include "base/error.h"

#include <mpi.h>

/** Collective. Gives every rank the status and message of the lowest that failed, or KM_OK. */
km_status km_first_failure(MPI_Comm comm, km_status local, km_error *err);

/** Collective. Wraps km_first_failure so that static analysis sees a local failure returned. */
static inline km_status km_agree(MPI_Comm comm, km_status local, km_error *err) {
  const km_status first = km_first_failure(comm, local, err);
  return first != KM_OK ? first : local;
}

/** Waits like MPI_Wait, but sleeps between polls instead of keeping a core busy. */
void km_wait(MPI_Request *request, MPI_Status *status);

#endif
