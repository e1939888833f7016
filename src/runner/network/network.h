/** A network that is ready for trials: its patterns, and its coupling packed for the kernels. */
#ifndef KM_RUNNER_NETWORK_NETWORK_H
#define KM_RUNNER_NETWORK_NETWORK_H

#include "patterns/random.h"
#include "ranks/shared_buffer.h"
#include "runner/network/request.h"
#include "runner/network/split.h"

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
