/** The settings of a network's graph. */
#ifndef KM_GRAPH_SETTINGS_H
#define KM_GRAPH_SETTINGS_H

#include <stdbool.h>
#include <stddef.h>

/** KM_GRAPH_OWN is a user's function, and has no name here. */
enum { KM_GRAPH_COMPLETE, KM_GRAPH_LATTICE, KM_GRAPH_RANDOM, KM_GRAPH_FILE, KM_GRAPH_OWN };

/** A graph's settings. Reals that `kind` ignores are NaN. Strings are borrowed, and never NULL. */
typedef struct {
  int kind;
  double radius, rewire, degree;
  int periodic;
  const char *path, *dataset;
} km_graph_settings;

/** Tells whether the links come from a file or a function, and so cannot be drawn. */
static inline bool km_graph_is_supplied(const km_graph_settings *graph) {
  return graph->kind == KM_GRAPH_FILE || graph->kind == KM_GRAPH_OWN;
}

/** Returns the name of a kind of graph, or NULL if `index` is past the last. */
const char *km_graph_kind_name(size_t index);

#endif
