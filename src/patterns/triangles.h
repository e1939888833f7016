/** Detects a matrix of weights in which only one triangle is filled, as symmetric matrices are
 *  often stored. The functions are inline, so that the memory library can use them without linking
 *  the readers. */
#ifndef KM_PATTERNS_TRIANGLES_H
#define KM_PATTERNS_TRIANGLES_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>

/** Records whether each side of the diagonal has a weight that is not zero. It starts zeroed. */
typedef struct {
  bool upper, lower;
} km_triangles;

/** Records `part`, which is the real or the imaginary part of one weight. */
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
