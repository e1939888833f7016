#include "runner/worker/save_network.h"

#include "base/allocation.h"
#include "coupling/dense.h"
#include "coupling/sparse.h"

#include <stdlib.h>

/* Rows are written in slabs of about this many elements, and of one row at least. */
enum { SLAB = 1 << 18 };

static bool is_our_turn(const km_grid *grid, size_t slab) {
  return slab % (grid->rows.size * grid->columns.size) ==
         grid->rows.place + grid->rows.size * grid->columns.place;
}

static km_status write_rows(km_job *job, km_array array, size_t network, size_t first, size_t count,
                            const void *cells, km_error *err) {
  km_job_begin_io(job);
  const km_status status = km_write_array(job->writer, array, network, first, count, cells, err);
  km_job_end_io(job);
  return status;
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
    status = write_rows(job, KM_ARRAY_PATTERNS, network, first, rows, slab, err);
  }
  free(slab);
  return grid->agree(grid, status, err);
}

/* The first harmonic's J has an array of its own, and the others follow one another in a second. */
static km_status save_weights(km_job *job, size_t network, size_t harmonic,
                              const km_coupling *dense, km_error *err) {
  const km_grid *grid = dense->grid;
  const size_t n = dense->shape.n, height = km_min(km_divide_up(SLAB, n), n);
  const km_array array = harmonic == 1 ? KM_ARRAY_WEIGHTS : KM_ARRAY_HIGHER_WEIGHTS;
  const size_t before = harmonic == 1 ? 0 : (harmonic - 2) * n;
  double complex *slab = km_grid_allocate(grid, height * n, sizeof *slab, err);
  if (!slab) return KM_ERR_MEMORY;
  km_status status = KM_OK;
  for (size_t first = 0; first < n; first += height) {
    const size_t rows = km_min(height, n - first);
    km_dense_gather_rows(dense, first, rows, slab);
    if (status != KM_OK || !is_our_turn(grid, first / height)) continue;
    status = write_rows(job, array, network, before + first, rows, slab, err);
  }
  free(slab);
  return grid->agree(grid, status, err);
}

static km_status save_links(km_job *job, size_t network, const km_links *links, km_error *err) {
  _Static_assert(sizeof *links->starts == sizeof(int64_t), "the file's type");
  km_status status = KM_OK;
  const size_t count = km_links_count(links), starts = links->n + 1;
  for (size_t k = 0; k < count && status == KM_OK; k += SLAB)
    status = write_rows(job, KM_ARRAY_SPARSE_COLUMNS, network, k, km_min(SLAB, count - k),
                        links->columns + k, err);
  for (size_t k = 0; k < starts && status == KM_OK; k += SLAB)
    status = write_rows(job, KM_ARRAY_SPARSE_STARTS, network, k, km_min(SLAB, starts - k),
                        links->starts + k, err);
  return status;
}

/* Each rank writes its own rows, and joins consecutive ones into slabs. */
static km_status save_sparse_weights(km_job *job, size_t network, size_t harmonic,
                                     const km_coupling *sparse, km_error *err) {
  const km_links *links = km_sparse_links(sparse);
  const size_t rows = km_sparse_own_rows(sparse);
  const km_array array = harmonic == 1 ? KM_ARRAY_SPARSE_WEIGHTS : KM_ARRAY_HIGHER_SPARSE_WEIGHTS;
  const size_t before = harmonic == 1 ? 0 : (harmonic - 2) * km_links_count(links);
  double complex *slab = km_allocate(SLAB + km_links_widest(links), sizeof *slab, err);
  km_status status = slab ? KM_OK : KM_ERR_MEMORY;
  if (status == KM_OK && harmonic == 1 && is_our_turn(sparse->grid, 0))
    status = save_links(job, network, links, err);
  for (size_t own = 0, held = 0; own < rows && status == KM_OK; own++) {
    const km_sparse_row row = km_sparse_own_row(sparse, own);
    for (size_t k = 0; k < row.count; k++) slab[held++] = km_sparse_weight(sparse, row, k);
    if (held < SLAB && own + 1 < rows && km_sparse_own_row(sparse, own + 1).index == row.index + 1)
      continue;
    status = write_rows(job, array, network, before + links->starts[row.index + 1] - held, held,
                        slab, err);
    held = 0;
  }
  free(slab);
  return sparse->grid->agree(sparse->grid, status, err);
}

static km_status save_harmonic(km_job *job, const km_task *task, size_t harmonic,
                               const km_coupling *coupling, km_error *err) {
  if (km_recipe_entries(&task->recipe))
    return save_sparse_weights(job, task->network, harmonic, coupling, err);
  km_coupling copy;
  km_status status = km_dense_view(&coupling, &copy, err);
  if (status == KM_OK) status = save_weights(job, task->network, harmonic, coupling, err);
  km_coupling_destroy(&copy);
  return status;
}

km_status km_save_network(km_job *job, const km_task *task, const km_phases *patterns,
                          const km_harmonics *harmonics, km_error *err) {
  km_status status = KM_OK;
  if (job->study->save & KM_SAVE_PATTERNS)
    status = save_patterns(job, task->network, patterns, harmonics->of->grid, err);
  if (!(job->study->save & KM_SAVE_WEIGHTS)) return status;
  for (size_t k = 1; k <= harmonics->count && status == KM_OK; k++)
    status = save_harmonic(job, task, k, &harmonics->of[k - 1], err);
  return status;
}
