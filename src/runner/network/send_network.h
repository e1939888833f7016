/** Hands a network to the Python that runs a user's cue source, model or measures on it. */
#ifndef KM_RUNNER_NETWORK_SEND_NETWORK_H
#define KM_RUNNER_NETWORK_SEND_NETWORK_H

#include "function/calls.h"
#include "study/task.h"

/** Sends the graph, the patterns if a function needs them, and J if the task has a model. With a
 *  model it is collective over the coupling's grid, and otherwise it is local and returns KM_OK. A
 *  failure of the interpreter shows at its next call. postprocess/kuramem/_host/network.py reads
 *  the fields. */
km_status km_send_network(km_interpreter *interpreter, const km_task *task,
                          const km_phases *patterns, const km_coupling *coupling, km_error *err);

#endif
