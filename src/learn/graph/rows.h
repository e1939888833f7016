/** The rules of Diederich and Opper on a graph, where every row learns by itself. */
#ifndef KM_LEARN_GRAPH_ROWS_H
#define KM_LEARN_GRAPH_ROWS_H

#include "learn/graph/wiring.h"
#include "learn/sweeps.h"

/** Sweeps each row until its own deltas are under the tolerance. */
km_status km_sweep_on_graph(const km_wiring *wiring, const km_sweep_rule *rule, km_error *err);

/** Rule II's limit: each row's smallest least-squares fit. */
km_status km_fit_on_graph(const km_wiring *wiring, km_error *err);

#endif
