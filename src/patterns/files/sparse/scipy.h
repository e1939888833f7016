/** SciPy's sparse .npz. */
#ifndef KM_PATTERNS_FILES_SPARSE_SCIPY_H
#define KM_PATTERNS_FILES_SPARSE_SCIPY_H

#include "patterns/files/collector.h"
#include "patterns/files/stream.h"

km_status km_scipy_read(const km_stream *stream, km_matrix_sink *sink, km_error *err);

#endif
