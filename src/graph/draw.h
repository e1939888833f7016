/** The graphs that follow from their settings, N and a seed. Time and memory go with the links. */
#ifndef KM_GRAPH_DRAW_H
#define KM_GRAPH_DRAW_H

#include "graph/links.h"
#include "graph/settings.h"

/** Of the kind `lattice` or `random`, on `rows` x `columns` oscillators. */
typedef struct {
  const km_graph_settings *settings;
  int64_t rows, columns;
  uint64_t seed;
} km_drawn_graph;

/** Destroy `out` even after a failure. */
km_status km_graph_draw(km_drawn_graph graph, km_links *out, km_error *err);

/** The mean of km_links_count over seeds. */
double km_graph_expected_count(km_drawn_graph graph);

/** Its very value, which for a random graph takes the time of drawing it, but no memory. */
size_t km_graph_count(km_drawn_graph graph);

#endif
