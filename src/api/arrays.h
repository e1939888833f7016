/** The weights and the graph that a caller hands to a memory. */
#ifndef KM_API_ARRAYS_H
#define KM_API_ARRAYS_H

#include <kuramem/memory.h>

#include "learn/problem.h"

/** Borrowed, and all 0 if the settings say everything. */
typedef struct {
  enum { KM_NO_ARRAYS, KM_GRAPH_ARRAY, KM_DENSE_ARRAY, KM_FACTOR_ARRAYS, KM_SPARSE_ARRAY } kind;
  const double *matrices[2];
  size_t width; /**< Of factors. */
  const km_element *elements;
  size_t element_count;
} km_caller_arrays;

static inline bool km_arrays_are_weights(const km_caller_arrays *arrays) {
  return arrays->kind >= KM_DENSE_ARRAY;
}

/** Checks and sorts the elements. Destroy `out` even after a failure. */
km_status km_arrays_links(const km_caller_arrays *arrays, size_t n, km_links *out, km_error *err);

/** For a problem whose `weight_source` is such arrays. */
km_supply_fn km_arrays_supply;

/** Warns of weights that fill only one triangle. */
void km_arrays_warn(const km_caller_arrays *arrays, size_t n, const km_log *log);

#endif
