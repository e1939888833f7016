#include "runner/network/supplied.h"

#include "base/allocation.h"
#include "coupling/dense.h"
#include "coupling/factored.h"
#include "coupling/sparse.h"
#include "function/calls.h"
#include "patterns/weights.h"
#include "ranks/agree.h"
#include "study/values/scalar.h"

#include <kuramem/memory.h>

#include <inttypes.h>
#include <stdlib.h>

static void store_line(void *matrix, const km_weight_line *line) {
  km_matrix_set_line(matrix, line->is_column, line->index, line->values);
}

static void store_links_of_line(void *sparse, const km_weight_line *line) {
  km_sparse_set_line(sparse, line->is_column, line->index, line->values);
}

static km_status read_sparse_file(const km_task *task, const km_learning_problem *problem,
                                  km_coupling *coupling, km_error *err) {
  const km_grid *grid = problem->grid;
  km_links weights;
  km_status status =
      km_weights_load(&task->weights, &task->weight_extent, NULL, NULL, &weights, err);
  status = grid->agree(grid, status, err);
  if (status == KM_OK)
    status = km_sparse_create_masked(grid, &weights, problem->links, coupling, err);
  km_links_destroy(&weights);
  return status;
}

/* Every rank reads through the whole file, and keeps only its own elements. */
static km_status read_file(const km_task *task, const km_learning_problem *problem,
                           km_coupling *coupling, km_error *err) {
  if (task->weight_extent.entries) return read_sparse_file(task, problem, coupling, err);
  const km_grid *grid = problem->grid;
  km_status status = problem->links
                         ? km_sparse_create(grid, problem->links, coupling, err)
                         : km_dense_create(grid, (size_t)task->patterns.n, coupling, err);
  if (status != KM_OK) return status;
  km_links unused;
  status = km_weights_load(
      &task->weights, &task->weight_extent, problem->links ? store_links_of_line : store_line,
      problem->links ? (void *)coupling : km_dense_matrix(coupling), &unused, err);
  km_links_destroy(&unused);
  return grid->agree(grid, status, err);
}

/* The caller frees the arguments, also after a failure. */
static km_status prepare_call(const km_task *task, const km_function *function,
                              km_call_outcome *outcome, km_call *call, km_error *err) {
  char *arguments;
  const km_status status = km_parameters_json(task->parameters, &arguments, err);
  *call = (km_call){
      function, arguments, task->seed, (size_t)task->patterns.n, (size_t)task->patterns.count,
      outcome};
  return status;
}

static bool is_first(const km_team *team) { return !team || team->rank == 0; }

static km_status receive_matrix(const km_network_request *request, km_matrix *matrix,
                                km_error *err) {
  enum { SLAB = 1 << 16 };
  const km_grid *grid = matrix->grid;
  const size_t width = matrix->columns, row_size = width * sizeof(double complex);
  const size_t height = km_min(km_divide_up(SLAB, width), matrix->rows);
  double *slab = km_grid_allocate(grid, height, row_size, err);
  if (!slab) return KM_ERR_MEMORY;
  const bool receives = is_first(request->team);
  if (receives) km_interpreter_expect_size(request->interpreter, matrix->rows * row_size);
  for (size_t first = 0; first < matrix->rows; first += height) {
    const size_t rows = km_min(height, matrix->rows - first);
    if (receives) km_interpreter_receive(request->interpreter, slab, rows * row_size);
    if (request->team) MPI_Bcast(slab, (int)(2 * rows * width), MPI_DOUBLE, 0, request->team->all);
    for (size_t k = 0; k < rows; k++)
      km_matrix_set_line(matrix, false, first + k, slab + 2 * k * width);
  }
  free(slab);
  return grid->agree(grid, km_interpreter_status(request->interpreter, err), err);
}

static km_status receive_factors(const km_network_request *request, const km_grid *grid,
                                 km_returned returned, km_coupling *coupling, km_error *err) {
  const size_t count = returned.form == KM_RETURNS_FACTORS ? 2 : 1;
  km_matrix factors[2] = {0};
  km_status status = KM_OK;
  for (size_t k = 0; k < count && status == KM_OK; k++) {
    status =
        km_matrix_create(grid, (size_t)request->task->patterns.n, returned.width, &factors[k], err);
    if (status == KM_OK) status = receive_matrix(request, &factors[k], err);
  }
  if (status == KM_OK)
    status = km_factored_create(factors, count == 2 ? &factors[1] : NULL, 1, coupling, err);
  for (size_t k = 0; k < count; k++) km_matrix_destroy(&factors[k]);
  return status;
}

static km_status receive_entries(const km_network_request *request, const km_grid *grid,
                                 size_t count, km_entries *entries, km_error *err) {
  enum { SLAB = 1 << 14 };
  km_element *slab = km_grid_allocate(grid, SLAB, sizeof *slab, err);
  if (!slab) return KM_ERR_MEMORY;
  const bool receives = is_first(request->team);
  if (receives) km_interpreter_expect_size(request->interpreter, km_times(count, sizeof *slab));
  km_status status = KM_OK;
  for (size_t first = 0; first < count; first += SLAB) {
    const size_t length = km_min(SLAB, count - first), size = length * sizeof *slab;
    if (receives) km_interpreter_receive(request->interpreter, slab, size);
    if (request->team) MPI_Bcast(slab, (int)size, MPI_BYTE, 0, request->team->all);
    for (const km_element *e = slab; e < slab + length && status == KM_OK; e++)
      status = km_entries_add(entries, e->row, e->column, e->real + I * e->imaginary, err);
  }
  free(slab);
  if (status == KM_OK) status = km_interpreter_status(request->interpreter, err);
  return grid->agree(grid, status, err);
}

static km_status receive_sparse(const km_network_request *request,
                                const km_learning_problem *problem, size_t count,
                                km_coupling *coupling, km_error *err) {
  const km_grid *grid = problem->grid;
  km_entries entries = {.has_values = true};
  km_links weights = {0};
  km_status status = receive_entries(request, grid, count, &entries, err);
  if (status == KM_OK)
    status =
        grid->agree(grid, km_links_of_entries(&entries, problem->patterns->n, &weights, err), err);
  km_entries_clear(&entries);
  if (status == KM_OK)
    status = km_sparse_create_masked(grid, &weights, problem->links, coupling, err);
  km_links_destroy(&weights);
  return status;
}

static km_status call_rule(const km_network_request *request, const km_learning_problem *problem,
                           km_coupling *coupling, km_error *err) {
  const km_grid *grid = problem->grid;
  km_returned returned = {0};
  km_status status = KM_OK;
  if (is_first(request->team)) {
    km_call call;
    status = prepare_call(request->task, request->task->own_rule, request->outcome, &call, err);
    if (status == KM_OK)
      status = km_call_rule(request->interpreter, &call, problem->patterns, problem->links,
                            &returned, err);
    free((char *)call.arguments);
  }
  km_request_wait_for_team(request);
  status = grid->agree(grid, status, err);
  if (status != KM_OK) return status;
  if (request->team) MPI_Bcast(&returned, sizeof returned, MPI_BYTE, 0, request->team->all);
  if (returned.form == KM_RETURNS_ENTRIES)
    return receive_sparse(request, problem, returned.width, coupling, err);
  if (returned.form != KM_RETURNS_DENSE)
    return receive_factors(request, grid, returned, coupling, err);
  status = km_dense_create(grid, problem->patterns->n, coupling, err);
  return status == KM_OK ? receive_matrix(request, km_dense_matrix(coupling), err) : status;
}

km_status km_supply_weights(const km_learning_problem *problem, km_coupling *coupling,
                            km_error *err) {
  const km_network_request *request = problem->weight_source;
  return request->task->own_rule ? call_rule(request, problem, coupling, err)
                                 : read_file(request->task, problem, coupling, err);
}

static km_status call_source(km_interpreter *interpreter, const km_task *task, double *phases,
                             km_shape *shape, km_call_outcome *outcome, km_error *err) {
  km_call call;
  int64_t sides[2] = {0};
  km_status status = prepare_call(task, task->own_source, outcome, &call, err);
  if (status == KM_OK) status = km_call_patterns(interpreter, &call, phases, sides, err);
  free((char *)call.arguments);
  *shape = (km_shape){sides[0], sides[1]};
  return status;
}

km_status km_supply_patterns(const km_network_request *request, double *phases, km_error *err) {
  const km_task *task = request->task;
  const km_shape expected = task->extent.shape;
  km_shape shape = {0};
  const km_status status = is_first(request->team) ? call_source(request->interpreter, task, phases,
                                                                 &shape, request->outcome, err)
                                                   : KM_OK;
  km_request_wait_for_team(request);
  if (status != KM_OK || !shape.rows || !expected.rows || shape.rows == expected.rows)
    return status;
  return km_fail(
      err, KM_ERR_NUMERIC,
      "%s returned pictures of %" PRId64 "x%" PRId64 ", where %" PRId64 "x%" PRId64 " are expected",
      task->own_source->name, shape.rows, shape.columns, expected.rows, expected.columns);
}

km_status km_own_source_inspect(km_interpreter *interpreter, const km_task *task, km_shape *shape,
                                km_error *err) {
  const size_t size = km_times((size_t)task->patterns.count, (size_t)task->patterns.n);
  double *phases = km_allocate(size, sizeof *phases, err);
  if (!phases) return KM_ERR_MEMORY;
  const km_status status =
      call_source(interpreter, task, phases, shape, &(km_call_outcome){0}, err);
  free(phases);
  return status == KM_ERR_NUMERIC || status == KM_ERR_IO ? KM_ERR_INPUT : status;
}

void km_interpreter_join_team(km_interpreter *interpreter, const km_team *team) {
  cpu_set_t *cores = &interpreter->cores;
  if (sched_getaffinity(0, sizeof *cores, cores) != 0) CPU_ZERO(cores);
  MPI_Allreduce(MPI_IN_PLACE, cores, sizeof *cores, MPI_BYTE, MPI_BOR, team->node);
  interpreter->threads = (int)km_min((size_t)team->node_size, (size_t)CPU_COUNT(cores));
}
