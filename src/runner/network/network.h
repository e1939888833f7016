/** A network that is ready for trials: its patterns, and its couplings packed for the kernels. */
#ifndef KM_RUNNER_NETWORK_NETWORK_H
#define KM_RUNNER_NETWORK_NETWORK_H

#include "function/calls.h"
#include "learn/learn.h"
#include "patterns/random.h"
#include "ranks/shared_buffer.h"
#include "runner/network/split.h"
#include "study/task.h"

/** What a network is to be built from, and by which ranks. */
typedef struct {
  const km_task *task; /**< Any of the tasks that run on the network. */
  unsigned save;       /**< The study's KM_SAVE_ bits. */
  const km_team *team; /**< The team that builds with ScaLAPACK; NULL for one rank and LAPACK. */
  /** The ranks that one copy is to be split over, or 1 for a copy on each node. A J that proves to
   *  be sparse is copied in any case. */
  int parts;
  km_interpreter *interpreter; /**< It runs a user's functions, and may be NULL without any. */
  /** It runs the functions for batches, and may be `interpreter` itself. */
  km_interpreter *batch_interpreter;
  km_call_outcome *outcome; /**< The first rank's calls of those functions fill it in. */
  /** The callbacks may be NULL. `inspect` sees the couplings before they are packed and freed. */
  bool (*should_stop)(void *context);
  km_status (*inspect)(void *context, const km_phases *patterns, const km_harmonics *harmonics,
                       km_error *err);
  /** Tells whether any task needs J packed in this precision. If NULL, only `task` counts. */
  bool (*uses_precision)(void *context, const km_spectrum *spectrum, int precision);
  void *context;
} km_network_request;

/** Collective. Sleeps until the whole team has arrived, and meanwhile calls `should_stop`. */
void km_request_wait_for_team(const km_network_request *request);

/** A network must not be moved, because it points into itself. */
typedef struct {
  km_phases patterns;
  km_coupling_shape shape; /**< The shape of the first harmonic's J. */
  km_spectrum spectrum;
  km_packed_harmonics packed[KM_PRECISIONS];
  km_learn_report report;
  km_random_patterns random;
  km_split split; /**< It is zeroed unless the network is split. */
  /** This interpreter holds what the functions for batches need of the network. */
  km_interpreter *batch_interpreter;
  km_shared_buffer phases, buffers[KM_PRECISIONS];
} km_network;

/** Creating and destroying are collective over the request's team. Destroy even after a failure. */
km_status km_network_create(const km_network_request *request, km_network *network, km_error *err);
void km_network_destroy(km_network *network);

#endif
