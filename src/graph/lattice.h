/** A grid of pixels, in which those at most `radius` apart are linked. */
#ifndef KM_GRAPH_LATTICE_H
#define KM_GRAPH_LATTICE_H

#include "graph/links.h"

typedef struct {
  int64_t rows, columns;
  double radius;
  bool periodic;
} km_lattice;

/** Returns the lattice's number of entries (km_links_count) without building it. */
size_t km_lattice_count(km_lattice lattice);

/** Builds the lattice's links. Destroy `out` even after a failure. */
km_status km_lattice_create(km_lattice lattice, km_links *out, km_error *err);

#endif
