#include "graph/settings.h"

#include "base/allocation.h"

const char *km_graph_kind_name(size_t index) {
  static const char *const names[] = {"complete", "lattice", "random", "file"};
  return index < KM_COUNT(names) ? names[index] : NULL;
}
