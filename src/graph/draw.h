/** Generates graphs from their settings, N and a seed, in time and memory linear in the links. */
#ifndef KM_GRAPH_DRAW_H
#define KM_GRAPH_DRAW_H

#include "graph/links.h"
#include "graph/settings.h"

/** Describes a graph of the kind `lattice` or `random` on `rows` x `columns` oscillators. */
typedef struct {
  const km_graph_settings *settings;
  int64_t rows, columns;
  uint64_t seed;
} km_drawn_graph;

/** Generates the graph's links. Destroy `out` even after a failure. */
km_status km_graph_draw(km_drawn_graph graph, km_links *out, km_error *err);

/** Returns the expected number of entries (km_links_count) of the graph, over all seeds. */
double km_graph_expected_count(km_drawn_graph graph);

/** Returns the graph's exact number of entries. It redraws a random graph without storing it. */
size_t km_graph_count(km_drawn_graph graph);

#endif
