#include "runner/network/supplied.h"

#include "base/allocation.h"
#include "coupling/dense.h"
#include "coupling/factored.h"
#include "coupling/sparse.h"
#include "study/values/scalar.h"

#include <kuramem/memory.h>

#include <inttypes.h>
#include <stdlib.h>

km_status km_begin_task_call(km_interpreter *interpreter, const km_task *task, km_call *call,
                             km_error *err) {
  char *arguments;
  const km_status status = km_parameters_json(task->parameters, &arguments, err);
  call->arguments = arguments;
  call->seed = task->recipe.seed;
  call->n = (size_t)task->recipe.patterns.n;
  call->count = (size_t)task->recipe.patterns.count;
  if (status == KM_OK) km_call_begin(interpreter, call);
  free(arguments);
  call->arguments = NULL;
  return status;
}

/* Calls the task's function in this role. Only a rule has a `problem`, whose patterns and graph it
 * is given. */
static km_status call(const km_network_request *request, km_role role,
                      const km_learning_problem *problem, km_returned *returned, km_error *err) {
  km_call wanted = {role, request->task->functions[role], .outcome = request->outcome};
  const km_status status = km_begin_task_call(request->interpreter, request->task, &wanted, err);
  if (status != KM_OK) return status;
  if (problem) {
    km_call_send_phases(request->interpreter, problem->patterns);
    km_call_send_links(request->interpreter, problem->links);
  }
  return km_call_await(request->interpreter, &wanted, returned, err);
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
    status = km_matrix_create(grid, (size_t)request->task->recipe.patterns.n,
                              (size_t)returned.sizes[0], &factors[k], err);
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

/* Collective. The team's first rank calls the function, and all learn what it has returned. */
static km_status call_for_team(const km_network_request *request, const km_grid *grid, km_role role,
                               const km_learning_problem *problem, km_returned *returned,
                               km_error *err) {
  *returned = (km_returned){0};
  km_status status = is_first(request->team) ? call(request, role, problem, returned, err) : KM_OK;
  km_request_wait_for_team(request);
  status = grid->agree(grid, status, err);
  if (status == KM_OK && request->team)
    MPI_Bcast(returned, sizeof *returned, MPI_BYTE, 0, request->team->all);
  return status;
}

static km_status call_graph(const km_network_request *request, const km_grid *grid, km_links *links,
                            km_error *err) {
  km_returned returned;
  km_entries entries = {0};
  km_status status = call_for_team(request, grid, KM_ROLE_GRAPH, NULL, &returned, err);
  if (status == KM_OK)
    status = receive_entries(request, grid, (size_t)returned.sizes[0], &entries, err);
  if (status == KM_OK)
    status = grid->agree(
        grid, km_links_of_entries(&entries, (size_t)request->task->recipe.patterns.n, links, err),
        err);
  km_entries_clear(&entries);
  return status;
}

km_status km_supply_graph(const km_learning_problem *problem, km_links *links, km_error *err) {
  const km_network_request *request = problem->context;
  const km_status status = call_graph(request, problem->grid, links, err);
  if (status != KM_OK || !(request->save & KM_SAVE_WEIGHTS) ||
      km_links_count(links) == km_recipe_entries(&request->task->recipe))
    return status;
  return km_fail(
      err, KM_ERR_NUMERIC,
      "%s returned %zu links, but save: [weights] has made room for the %zu of an earlier "
      "call. If the count varies, list the seeds and parameters in place of sampling or "
      "searching them, and draw only from the argument rng",
      request->task->functions[KM_ROLE_GRAPH]->name, (km_links_count(links) - links->n) / 2,
      (km_recipe_entries(&request->task->recipe) - links->n) / 2);
}

/* A failure while the study is read is a fault of the input. */
static km_status as_input_status(km_status status) {
  return status == KM_ERR_NUMERIC || status == KM_ERR_IO ? KM_ERR_INPUT : status;
}

km_status km_inspect_graph_function(km_interpreter *interpreter, const km_task *task,
                                    size_t *entries, km_error *err) {
  km_call_outcome unused = {0};
  const km_network_request request = {task, .interpreter = interpreter, .outcome = &unused};
  km_links links = {0};
  const km_status status = call_graph(&request, &km_local_grid, &links, err);
  if (status == KM_OK) *entries = km_links_count(&links);
  km_links_destroy(&links);
  return as_input_status(status);
}

km_status km_supply_weights(const km_learning_problem *problem, km_coupling *coupling,
                            km_error *err) {
  const km_network_request *request = problem->context;
  const km_grid *grid = problem->grid;
  km_returned returned;
  km_projections *fingerprint = &request->outcome->fingerprint.of[KM_ROLE_RULE];
  const km_projections of_lower_harmonics = *fingerprint;
  km_status status = call_for_team(request, grid, KM_ROLE_RULE, problem, &returned, err);
  if (status != KM_OK) return status;
  if (problem->harmonic > 1) km_projections_add(fingerprint, &of_lower_harmonics);
  if (returned.form == KM_RETURNS_ENTRIES)
    return receive_sparse(request, problem, (size_t)returned.sizes[0], coupling, err);
  if (returned.form != KM_RETURNS_DENSE)
    return receive_factors(request, grid, returned, coupling, err);
  status = km_dense_create(grid, problem->patterns->n, coupling, err);
  return status == KM_OK ? receive_matrix(request, km_dense_matrix(coupling), err) : status;
}

static km_status call_source(const km_network_request *request, double *phases, km_shape *shape,
                             km_error *err) {
  const km_pattern_settings *patterns = &request->task->recipe.patterns;
  const size_t size =
      km_times(km_times((size_t)patterns->count, (size_t)patterns->n), sizeof *phases);
  km_returned returned;
  const km_status status = call(request, KM_ROLE_PATTERNS, NULL, &returned, err);
  if (status != KM_OK) return status;
  *shape = (km_shape){returned.sizes[0], returned.sizes[1]};
  km_interpreter_receive_field(request->interpreter, phases, size);
  return km_interpreter_status(request->interpreter, err);
}

km_status km_supply_patterns(const km_network_request *request, double *phases, km_error *err) {
  const km_shape expected = request->task->recipe.extent.shape;
  km_shape shape = {0};
  const km_status status =
      is_first(request->team) ? call_source(request, phases, &shape, err) : KM_OK;
  km_request_wait_for_team(request);
  if (status != KM_OK || !shape.rows || !expected.rows || shape.rows == expected.rows)
    return status;
  return km_fail(err, KM_ERR_NUMERIC,
                 "%s returned pictures of %" PRId64 "x%" PRId64 ", where %" PRId64 "x%" PRId64
                 " are expected",
                 request->task->functions[KM_ROLE_PATTERNS]->name, shape.rows, shape.columns,
                 expected.rows, expected.columns);
}

km_status km_inspect_pattern_function(km_interpreter *interpreter, const km_task *task,
                                      km_shape *shape, km_error *err) {
  const km_pattern_settings *patterns = &task->recipe.patterns;
  double *phases =
      km_allocate(km_times((size_t)patterns->count, (size_t)patterns->n), sizeof *phases, err);
  if (!phases) return KM_ERR_MEMORY;
  km_call_outcome unused = {0};
  const km_network_request request = {task, .interpreter = interpreter, .outcome = &unused};
  const km_status status = call_source(&request, phases, shape, err);
  free(phases);
  return as_input_status(status);
}

void km_interpreter_join_team(km_interpreter *interpreter, const km_team *team) {
  cpu_set_t *cores = &interpreter->cores;
  if (sched_getaffinity(0, sizeof *cores, cores) != 0) CPU_ZERO(cores);
  MPI_Allreduce(MPI_IN_PLACE, cores, sizeof *cores, MPI_BYTE, MPI_BOR, team->node);
  interpreter->threads = (int)km_min((size_t)team->node_size, (size_t)CPU_COUNT(cores));
}
