#include "runner/network/network.h"

#include "base/allocation.h"
#include "base/clock.h"
#include "learn/distributed.h"
#include "patterns/patterns.h"
#include "patterns/weights.h"
#include "ranks/agree.h"
#include "runner/network/send_network.h"
#include "runner/network/supplied.h"
#include "runner/schedule/footprint.h"

static km_status fill_phases(const km_recipe *recipe, const km_phases *random, double *phases,
                             km_error *err) {
  if (!km_source_is_drawn(recipe->patterns.source))
    return km_patterns_load(&recipe->patterns, &recipe->extent, (uint64_t)recipe->seed, phases,
                            err);
  for (size_t pattern = 0; pattern < random->count; pattern++)
    random->read(random, pattern, 0, random->n, phases + pattern * random->n);
  return KM_OK;
}

static km_status find_patterns(const km_network_request *request, km_network *network,
                               km_error *err) {
  const km_task *task = request->task;
  const km_team *team = request->team;
  const km_pattern_settings *patterns = &task->recipe.patterns;
  const size_t n = (size_t)patterns->n, count = km_kept_patterns(patterns);
  network->random =
      (km_random_patterns){(uint64_t)task->recipe.seed, patterns->levels, patterns->mapping};
  network->patterns = km_random_phases(&network->random, count, n);
  if (!km_network_holds_phases(task, request->save, request->parts)) return KM_OK;

  km_status status = km_shared_buffer_create(team, km_times(km_times(n, count), sizeof(double)),
                                             &network->phases, err);
  if (status != KM_OK) return status;
  const bool is_supplied = task->functions[KM_ROLE_PATTERNS];
  if (is_supplied)
    status = km_supply_patterns(request, network->phases.memory, err);
  else if (!team || team->node_rank == 0)
    status = fill_phases(&task->recipe, &network->patterns, network->phases.memory, err);
  km_shared_buffer_publish(&network->phases, is_supplied);
  network->patterns = km_phases_of_array(network->phases.memory, count, n);
  return team ? km_agree(team->all, status, err) : status;
}

static km_status pack(const km_network_request *request, const km_harmonics *harmonics,
                      int precision, km_network *network, km_error *err) {
  const km_split *split = &network->split;
  const km_partition partition =
      split->team ? (km_partition){(size_t)split->parts, (size_t)split->part} : KM_WHOLE;
  km_packed_harmonics *packed = &network->packed[precision];
  *packed = km_harmonics_describe(harmonics, partition, km_precisions[precision].weight_bytes);
  km_shared_buffer *buffer = &network->buffers[precision];
  km_status status = km_shared_buffer_create(split->team ? NULL : request->team,
                                             km_harmonics_size(packed), buffer, err);
  if (split->team) status = km_agree(split->team->all, status, err);
  if (status != KM_OK) return status;
  km_harmonics_place(packed, buffer->memory);
  if (!split->team) {
    km_harmonics_store(packed, harmonics);
    km_shared_buffer_publish(buffer, true);
  }
  for (size_t k = 0; split->team && k < packed->count && status == KM_OK; k++)
    status = km_split_pack(split, &harmonics->of[k], &packed->of[k], err);
  return status;
}

/* A split is planned before a user's rule has run, and what that returns may not allow one. */
static bool can_split(const km_harmonics *harmonics) {
  for (size_t k = 0; k < harmonics->count; k++)
    if (!harmonics->of[k].shape.form->matrix) return false;
  return true;
}

static bool is_used(const km_network_request *request, const km_spectrum *spectrum, int precision) {
  if (request->task->functions[KM_ROLE_MODEL]) return false; /* Python holds the only J. */
  if (request->uses_precision)
    return request->uses_precision(request->context, spectrum, precision);
  return km_task_packing(request->task, spectrum) == precision;
}

static km_status read_file(const km_recipe *recipe, bool of_graph, km_weight_line_fn *take,
                           void *context, km_links *links, km_error *err) {
  const km_weight_file file = km_recipe_file(recipe, of_graph);
  return km_weights_load(&file, of_graph ? &recipe->graph_extent : &recipe->weight_extent, take,
                         context, links, err);
}

static bool should_stop(void *context) {
  const km_network_request *request = context;
  return request->should_stop && request->should_stop(request->context);
}

void km_request_wait_for_team(const km_network_request *request) {
  if (!request->team) return;
  MPI_Request barrier;
  MPI_Ibarrier(request->team->all, &barrier);
  const double since = km_now();
  for (int done = 0; MPI_Test(&barrier, &done, MPI_STATUS_IGNORE), !done; km_nap(since))
    if (request->should_stop) request->should_stop(request->context);
}

static void wait_for_all(void *request) { km_request_wait_for_team(request); }

static km_status learn_on(const km_grid *grid, const km_network_request *request,
                          km_network *network, km_error *err) {
  const km_learning_problem problem = {.patterns = &network->patterns,
                                       .grid = grid,
                                       .should_stop = should_stop,
                                       .wait_for_all = wait_for_all,
                                       .context = (void *)request};
  const km_build build = {&request->task->recipe, problem, read_file, km_supply_weights,
                          km_supply_graph};
  km_harmonics harmonics;
  km_status status = km_recipe_build(&build, &harmonics, &network->report, err);
  if (status == KM_OK && request->inspect)
    status = request->inspect(request->context, &network->patterns, &harmonics, err);
  if (status == KM_OK && request->parts > 1 && can_split(&harmonics))
    km_split_open(request->team, request->parts, &network->split);
  if (status == KM_OK && km_task_batch_size(request->task) && network->split.part == 0)
    status = km_send_network(request->batch_interpreter, request->task, &network->patterns,
                             harmonics.of, err);
  network->batch_interpreter = request->batch_interpreter;
  network->shape = harmonics.of->shape;
  network->spectrum = km_harmonics_spectrum(&harmonics);
  for (int precision = 0; precision < KM_PRECISIONS && status == KM_OK; precision++)
    if (is_used(request, &network->spectrum, precision))
      status = pack(request, &harmonics, precision, network, err);
  km_harmonics_destroy(&harmonics);
  return status;
}

km_status km_network_create(const km_network_request *request, km_network *network, km_error *err) {
  *network = (km_network){0};
  km_status status = find_patterns(request, network, err);
  if (status == KM_OK && request->team) {
    km_distributed_grid grid;
    const km_grid_shape shape =
        km_grid_shape_for(request->team->size, network->patterns.n,
                          km_recipe_forecast(&request->task->recipe).by_rows);
    km_distributed_open(request->team, shape, &grid);
    status = learn_on(&grid.grid, request, network, err);
    km_distributed_close(&grid);
  } else if (status == KM_OK) {
    status = learn_on(&km_local_grid, request, network, err);
  }
  if (status != KM_OK) km_error_prefix(err, "%s", km_name_network(request->task).text);
  return status;
}

void km_network_destroy(km_network *network) {
  km_split_close(&network->split);
  km_shared_buffer_destroy(&network->phases);
  for (size_t k = 0; k < KM_COUNT(network->buffers); k++)
    km_shared_buffer_destroy(&network->buffers[k]);
  *network = (km_network){0};
}
