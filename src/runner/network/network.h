/** A network that is ready for trials: its patterns, and its coupling packed for the kernels. */
#ifndef KM_RUNNER_NETWORK_NETWORK_H
#define KM_RUNNER_NETWORK_NETWORK_H

#include "coupling/packed.h"
#include "learn/learn.h"
#include "patterns/random.h"
#include "ranks/shared_buffer.h"
#include "runner/schedule/task_groups.h"

#include <pthread.h>

typedef struct {
  const km_task *task; /**< Any on the network. */
  unsigned save;
  bool precisions[2];  /**< Those that its tasks ask for. */
  const km_team *team; /**< Builds it together and shares it; NULL to build it alone. */
  /** Held while HDF5 reads patterns, as it allows one thread at a time. May be NULL. */
  pthread_mutex_t *mutex;
  /** Each may be NULL. `inspect` sees the coupling before it is packed and dropped. */
  bool (*should_stop)(void *context);
  km_status (*inspect)(void *context, const km_phases *patterns, const km_coupling *coupling,
                       km_error *err);
  void *context;
} km_network_request;

/** To build it alone, with no callbacks. */
km_network_request km_network_request_of(const km_task_groups *work, const km_task_group *group);

/** Random patterns are made afresh each time, unless every trial is compared with all of them. */
static inline bool km_network_holds_phases(const km_network_request *request) {
  return request->task->patterns.source != KM_SOURCE_RANDOM || request->save & KM_SAVE_OVERLAPS;
}

/** Starts zeroed, and must not be moved. */
typedef struct {
  km_phases patterns;
  km_packed packed[2]; /**< By km_working_precision. */
  km_learn_report report;
  km_random_patterns random;
  km_shared_buffer phases, buffers[2];
} km_network;

/** Both are collective if the request has a team. Destroy the network even after a failure. */
km_status km_network_create(const km_network_request *request, km_network *network, km_error *err);
void km_network_destroy(km_network *network);

#endif
