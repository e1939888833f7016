/** LAPACK's C interface, with its statuses turned into ours. */
#ifndef KM_LEARN_LAPACK_H
#define KM_LEARN_LAPACK_H

#include "base/error.h"

#include <cblas.h>
#include <complex.h>
#include <lapacke.h>

static inline km_status km_lapack_status(int info, const char *routine, km_error *err) {
  if (info == 0) return KM_OK;
  if (info == LAPACK_WORK_MEMORY_ERROR)
    return km_fail(err, KM_ERR_MEMORY, "out of memory: no workspace for %s", routine);
  return km_fail(err, KM_ERR_NUMERIC, "%s failed with status %d", routine, info);
}

#endif
