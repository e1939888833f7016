/** The settings of a network's graph. */
#ifndef KM_GRAPH_SETTINGS_H
#define KM_GRAPH_SETTINGS_H

#include <stddef.h>

enum { KM_GRAPH_COMPLETE, KM_GRAPH_LATTICE, KM_GRAPH_RANDOM, KM_GRAPH_FILE };

/** A graph's settings. Reals that `kind` ignores are NaN. Strings are borrowed, and never NULL. */
typedef struct {
  int kind;
  double radius, rewire, degree;
  int periodic;
  const char *path, *dataset;
} km_graph_settings;

/** Returns the name of a kind of graph, or NULL if `index` is past the last. */
const char *km_graph_kind_name(size_t index);

#endif
