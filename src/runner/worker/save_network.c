#include "runner/worker/save_network.h"

#include "base/allocation.h"
#include "coupling/dense.h"

#include <stdlib.h>

/* Rows are written in slabs of about this many elements, and of one row at least. */
enum { SLAB = 1 << 18 };

static bool is_our_turn(const km_grid *grid, size_t slab) {
  return slab % (grid->rows.size * grid->columns.size) ==
         grid->rows.place + grid->rows.size * grid->columns.place;
}

static km_status save_patterns(km_job *job, size_t network, const km_phases *patterns,
                               const km_grid *grid, km_error *err) {
  const size_t n = patterns->n, height = km_min(km_divide_up(SLAB, n), patterns->count);
  double *slab = km_allocate(height * n, sizeof *slab, err);
  km_status status = slab ? KM_OK : KM_ERR_MEMORY;
  for (size_t first = 0; first < patterns->count && status == KM_OK; first += height) {
    if (!is_our_turn(grid, first / height)) continue;
    const size_t rows = km_min(height, patterns->count - first);
    for (size_t k = 0; k < rows; k++) patterns->read(patterns, first + k, 0, n, slab + k * n);
    km_job_begin_io(job);
    status = km_write_array(job->writer, KM_ARRAY_PATTERNS, network, first, rows, slab, err);
    km_job_end_io(job);
  }
  free(slab);
  return grid->agree(grid, status, err);
}

static km_status save_weights(km_job *job, size_t network, const km_coupling *dense,
                              km_error *err) {
  const km_grid *grid = dense->grid;
  const size_t n = dense->shape.n, height = km_min(km_divide_up(SLAB, n), n);
  double complex *slab = km_grid_allocate(grid, height * n, sizeof *slab, err);
  if (!slab) return KM_ERR_MEMORY;
  km_status status = KM_OK;
  for (size_t first = 0; first < n; first += height) {
    const size_t rows = km_min(height, n - first);
    km_dense_gather_rows(dense, first, rows, slab);
    if (status != KM_OK || !is_our_turn(grid, first / height)) continue;
    km_job_begin_io(job);
    status = km_write_array(job->writer, KM_ARRAY_WEIGHTS, network, first, rows, slab, err);
    km_job_end_io(job);
  }
  free(slab);
  return grid->agree(grid, status, err);
}

km_status km_save_network(km_job *job, size_t network, const km_phases *patterns,
                          const km_coupling *coupling, km_error *err) {
  km_status status = KM_OK;
  if (job->study->save & KM_SAVE_PATTERNS)
    status = save_patterns(job, network, patterns, coupling->grid, err);
  if (status != KM_OK || !(job->study->save & KM_SAVE_WEIGHTS)) return status;
  km_coupling copy;
  status = km_dense_view(&coupling, &copy, err);
  if (status == KM_OK) status = save_weights(job, network, coupling, err);
  km_coupling_destroy(&copy);
  return status;
}
