/** Notices a matrix of weights that has only one triangle, as symmetric ones are often stored.
 *  All inline, so that the memory library can use it without linking the readers. */
#ifndef KM_PATTERNS_TRIANGLES_H
#define KM_PATTERNS_TRIANGLES_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>

/** Whether each side of the diagonal has a weight that is not zero. Starts zeroed. */
typedef struct {
  bool upper, lower;
} km_triangles;

static inline void km_triangles_add(km_triangles *t, size_t row, size_t column, double part) {
  t->upper |= part != 0 && row < column;
  t->lower |= part != 0 && row > column;
}

static inline void km_triangles_report(km_triangles t, const char *name, const km_log *log) {
  if (t.upper != t.lower)
    km_warn(log,
            "%s: only the %s triangle has weights, so every link acts one way. If J is meant to "
            "be symmetric or Hermitian, fill in the other triangle",
            name, t.upper ? "upper" : "lower");
}

#endif
