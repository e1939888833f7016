/** Reads a matrix of weights, or a graph, from an array, text or sparse file. Values are not
 *  scaled. A dense matrix is delivered a row or a column at a time, and is never held whole. A
 *  sparse matrix or a graph is returned whole, as km_links. */
#ifndef KM_PATTERNS_WEIGHTS_H
#define KM_PATTERNS_WEIGHTS_H

#include "base/error.h"
#include "graph/links.h"
#include "patterns/names.h"
#include "patterns/settings.h"

/** A row of the matrix, or a column if the file stores those. */
typedef struct {
  size_t index;
  bool is_column;
  const double *values; /**< The N weights, as pairs of a real and an imaginary part. */
} km_weight_line;

typedef void km_weight_line_fn(void *context, const km_weight_line *line);

/** Checks that the file holds a square matrix of finite numbers, describes it in `extent`, and logs
 *  what was read. `names` must be empty, and receives the oscillators' names if the file has any.
 *  Clear it even after a failure. */
km_status km_weights_inspect(const km_weight_file *file, const km_log *log,
                             km_weight_extent *extent, km_names *names, km_error *err);

/** Calls `take`, unless it is NULL, with each row or column of a dense matrix. Fills `links` for a
 *  sparse matrix or a graph; destroy them even after a failure. Fails if the file has changed since
 *  `extent` was found. */
km_status km_weights_load(const km_weight_file *file, const km_weight_extent *extent,
                          km_weight_line_fn *take, void *context, km_links *links, km_error *err);

#endif
