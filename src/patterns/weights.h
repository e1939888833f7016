/** A matrix of weights from a file, in any of the array formats that patterns take. The values are
 *  taken exactly, a row or a column at a time, so a dense matrix is never held whole. A sparse one
 *  is, and so is a graph, which is the entries of such a file. */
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
  const double *values; /**< N of them, each its real part and then its imaginary part. */
} km_weight_line;

typedef void km_weight_line_fn(void *context, const km_weight_line *line);

/** Checks that the file holds a square matrix of finite numbers, and notes it in the log.
 *  `names` start empty, and get those of the oscillators if the file has any. Clear them in any
 * case. */
km_status km_weights_inspect(const km_weight_file *file, const km_log *log,
                             km_weight_extent *extent, km_names *names, km_error *err);

/** Gives `take` every line of dense weights, or else makes `links`. Destroy those in any case.
 *  Fails if the file no longer is what `extent` describes. */
km_status km_weights_load(const km_weight_file *file, const km_weight_extent *extent,
                          km_weight_line_fn *take, void *context, km_links *links, km_error *err);

#endif
