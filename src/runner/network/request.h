/** What a network is to be built from, by whom, and who follows the build. */
#ifndef KM_RUNNER_NETWORK_REQUEST_H
#define KM_RUNNER_NETWORK_REQUEST_H

#include "function/calls.h"
#include "learn/learn.h"
#include "ranks/team.h"
#include "study/task.h"

typedef struct {
  const km_task *task; /**< Any on the network. */
  unsigned save;
  const km_team *team; /**< Builds it with ScaLAPACK; NULL to build it alone with LAPACK. */
  /** The ranks that one copy is to be split over, or 1 for a copy on each node. A J that proves to
   *  be sparse is copied in any case. */
  int parts;
  km_interpreter *interpreter; /**< May be NULL if the task has no function. */
  km_call_outcome
      *outcome; /**< The first rank's calls fill it in. It is needed with `interpreter`. */
  /** Each may be NULL. `inspect` sees the coupling before it is packed and dropped. */
  bool (*should_stop)(void *context);
  km_status (*inspect)(void *context, const km_phases *patterns, const km_coupling *coupling,
                       km_error *err);
  /** Whether any task runs in a precision. If NULL, there is only `task`. */
  bool (*uses_precision)(void *context, const km_spectrum *spectrum, int precision);
  void *context;
} km_network_request;

/** Collective. Asleep, so that those at work have the cores; but a signal is still heard. */
void km_request_wait_for_team(const km_network_request *request);

#endif
