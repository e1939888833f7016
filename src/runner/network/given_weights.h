/** A task's file of weights, read into a matrix on a grid of ranks. */
#ifndef KM_RUNNER_NETWORK_GIVEN_WEIGHTS_H
#define KM_RUNNER_NETWORK_GIVEN_WEIGHTS_H

#include "coupling/matrix.h"

/** Local. Reads through the whole file of a km_task, and keeps only this rank's elements. */
km_status km_task_read_weights(const void *task, km_matrix *j, km_error *err);

#endif
