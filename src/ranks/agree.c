#include "ranks/agree.h"

#include "base/clock.h"

#include <limits.h>

void km_wait(MPI_Request *request, MPI_Status *status) {
  const double since = km_now();
  for (int done = 0; MPI_Test(request, &done, status), !done;) km_nap(since);
}

km_status km_first_failure(MPI_Comm comm, km_status local, km_error *err) {
  int rank, reporter, code = (int)local;
  MPI_Comm_rank(comm, &rank);
  const int candidate = local == KM_OK ? INT_MAX : rank;
  MPI_Request request;
  MPI_Iallreduce(&candidate, &reporter, 1, MPI_INT, MPI_MIN, comm, &request);
  km_wait(&request, MPI_STATUS_IGNORE);
  if (reporter == INT_MAX) return KM_OK;
  MPI_Bcast(&code, 1, MPI_INT, reporter, comm);
  MPI_Bcast(err->message, (int)sizeof err->message, MPI_CHAR, reporter, comm);
  return (km_status)code;
}
