#include "runner/network/request.h"

#include "base/clock.h"

void km_request_wait_for_team(const km_network_request *request) {
  if (!request->team) return;
  MPI_Request barrier;
  MPI_Ibarrier(request->team->all, &barrier);
  const double since = km_now();
  for (int done = 0; MPI_Test(&barrier, &done, MPI_STATUS_IGNORE), !done; km_nap(since))
    if (request->should_stop) request->should_stop(request->context);
}
