/** A network that is ready for trials: its patterns, and its coupling packed for the kernels. */
#ifndef KM_RUNNER_NETWORK_NETWORK_H
#define KM_RUNNER_NETWORK_NETWORK_H

#include "function/calls.h"
#include "learn/learn.h"
#include "patterns/random.h"
#include "ranks/shared_buffer.h"
#include "runner/network/split.h"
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

/** Starts zeroed, and must not be moved. */
typedef struct {
  km_phases patterns;
  km_coupling_shape shape;
  km_spectrum spectrum;
  km_packed packed[KM_PRECISIONS];
  km_learn_report report;
  km_random_patterns random;
  km_split split; /**< All 0 unless it is split. */
  km_shared_buffer phases, buffers[KM_PRECISIONS];
} km_network;

/** Both are collective if the request has a team. Destroy the network even after a failure. */
km_status km_network_create(const km_network_request *request, km_network *network, km_error *err);
void km_network_destroy(km_network *network);

#endif
