/** The weights or the graph that a caller hands to a Memory. */
#ifndef KM_NETWORK_ARRAYS_H
#define KM_NETWORK_ARRAYS_H

#include <kuramem/memory.h>

#include "network/recipe.h"

/** The arrays are borrowed. All members are 0 if the caller has given only settings. */
typedef struct km_caller_arrays {
  enum { KM_NO_ARRAYS, KM_GRAPH_ARRAY, KM_DENSE_ARRAY, KM_FACTOR_ARRAYS, KM_SPARSE_ARRAY } kind;
  const double *matrices[2]; /**< J, or one or two factors of it, row by row. */
  size_t width;              /**< The columns of each factor. */
  const km_element *elements;
  size_t element_count;
} km_caller_arrays;

/** Tells whether the arrays hold J. Accepts NULL. */
static inline bool km_arrays_are_weights(const km_caller_arrays *arrays) {
  return arrays && arrays->kind >= KM_DENSE_ARRAY;
}

/** Sets the size of the recipe's graph if `of_graph`, or else of its J, from the recipe's arrays.
 *  Returns false if they do not hold that. */
bool km_arrays_set_extent(km_recipe *recipe, bool of_graph);

/** Checks and reads the recipe's arrays, in place of a file. */
km_read_matrix_fn km_arrays_read;

/** Warns of weights that fill only one triangle. */
void km_arrays_warn(const km_caller_arrays *arrays, size_t n, const km_log *log);

#endif
