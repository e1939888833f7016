#include "runner/network/send_network.h"

#include "base/allocation.h"
#include "coupling/sparse.h"

#include <stdlib.h>
#include <string.h>

enum { SLAB = 1 << 16 }; /* The ranks of a team gather about this many elements at a time. */

static km_status send_matrix(km_interpreter *interpreter, const km_matrix *matrix, km_error *err) {
  const size_t size = matrix ? matrix->rows * matrix->columns * sizeof(double complex) : 0;
  km_interpreter_send_size(interpreter, size);
  if (size == 0) return KM_OK;
  const size_t height = km_min(km_divide_up(SLAB, matrix->columns), matrix->rows);
  double complex *slab =
      km_grid_allocate(matrix->grid, height * matrix->columns, sizeof *slab, err);
  if (!slab) return KM_ERR_MEMORY;
  for (size_t first = 0; first < matrix->rows; first += height) {
    const size_t rows = km_min(height, matrix->rows - first);
    km_matrix_gather_rows(matrix, first, rows, slab);
    km_interpreter_send(interpreter, slab, rows * matrix->columns * sizeof *slab);
  }
  free(slab);
  return KM_OK;
}

/* Each rank holds some rows and adds zeros for the others, so the sum over the ranks is exact. */
static km_status send_entries(km_interpreter *interpreter, const km_coupling *sparse,
                              km_error *err) {
  const km_links *links = km_sparse_links(sparse);
  const size_t count = km_links_count(links);
  double complex *values = km_grid_allocate(sparse->grid, count, sizeof *values, err);
  if (!values) return KM_ERR_MEMORY;
  for (size_t own = 0; own < km_sparse_own_rows(sparse); own++) {
    const km_sparse_row row = km_sparse_own_row(sparse, own);
    memcpy(values + links->starts[row.index], row.weights, row.count * sizeof *values);
  }
  for (size_t first = 0; first < count; first += SLAB)
    sparse->grid->sum(sparse->grid, (double *)(values + first), 2 * km_min(SLAB, count - first));
  km_interpreter_send_field(interpreter, values, count * sizeof *values);
  free(values);
  return KM_OK;
}

/* Sends J = SM + D as the form of M, the diagonals of S and D, and two arrays that hold M. The
 * second array may be empty. */
static km_status send_weights(km_interpreter *interpreter, const km_coupling *coupling,
                              km_error *err) {
  const km_form *form = coupling->shape.form;
  const bool is_sparse = km_sparse_links(coupling);
  const size_t n = coupling->shape.n;
  km_interpreter_send_text(interpreter, is_sparse              ? "sparse"
                                        : form->is_written_out ? "dense"
                                                               : "factors");
  km_interpreter_send_field(interpreter, coupling->scale, n * sizeof *coupling->scale);
  km_interpreter_send_field(interpreter, coupling->diagonal, n * sizeof *coupling->diagonal);
  const km_status status = is_sparse ? send_entries(interpreter, coupling, err)
                                     : send_matrix(interpreter, form->matrix(coupling, 0), err);
  return status == KM_OK
             ? send_matrix(interpreter, is_sparse ? NULL : form->matrix(coupling, 1), err)
             : status;
}

km_status km_send_network(km_interpreter *interpreter, const km_task *task,
                          const km_phases *patterns, const km_coupling *coupling, km_error *err) {
  const bool has_model = task->functions[KM_ROLE_MODEL],
             has_graph = km_recipe_has_graph(&task->recipe);
  km_call_prepare(interpreter, km_task_function(task, 0));
  km_interpreter_send_text(interpreter, "network");
  km_interpreter_send_text(interpreter,
                           km_phrase_of("[%zu, %d, %d]", patterns->n, has_graph, has_model).text);
  km_call_send_phases(interpreter, km_task_reader_of_phases(task) ? patterns : NULL);
  km_call_send_links(interpreter, has_graph || has_model ? km_sparse_links(coupling) : NULL);
  return has_model ? send_weights(interpreter, coupling, err) : KM_OK;
}
