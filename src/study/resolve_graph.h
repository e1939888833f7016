/** Checks a task's graph against its patterns, and finds how many links it has. */
#ifndef KM_STUDY_RESOLVE_GRAPH_H
#define KM_STUDY_RESOLVE_GRAPH_H

#include "study/inputs.h"
#include "study/layer.h"

/** The task's patterns and weights are resolved already. */
km_status km_resolve_graph(km_inputs *inputs, const km_layer *layer, km_task *task, km_error *err);

#endif
