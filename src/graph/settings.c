#include "graph/settings.h"

#include "base/allocation.h"

const char *km_graph_kind_name(size_t index) {
  return KM_NAME_AT(index, "complete", "lattice", "random", "file");
}
