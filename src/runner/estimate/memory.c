#include "runner/estimate/memory.h"

#include "base/units.h"
#include "dynamics/engine.h"
#include "ranks/node_limits.h"
#include "runner/dispatch/messages.h"
#include "runner/network/network.h"
#include "runner/schedule/cost.h"

#include <limits.h>
#include <math.h>

static const double process_bytes = 48 * 0x1p20; /* The libraries' own, and their buffers. */

/* What every rank holds of the study. */
static double study_bytes(const km_task_groups *work) {
  return (double)work->selection.study->task_count * (sizeof(km_task) + 100);
}

/* Rank 0 gathers the results of the tasks under way: one for each rank, and one that is ending. */
static double result_bytes(const km_task_groups *work, const km_task_group *group, int ranks) {
  const km_selection *selection = &work->selection;
  double most = 0;
  for (const size_t *row = group->rows; row < group->rows + group->row_count; row++) {
    const size_t trials = km_row_trials(work, *row);
    const size_t sums = km_overlap_sum_count(selection->study, km_row_task(work, *row), 0, trials);
    most = fmax(most, (double)trials * (sizeof(km_trial_result) + sizeof(double)) +
                          (double)sums * sizeof(int64_t));
  }
  return most * fmin((double)selection->row_count, ranks + 1);
}

/* What a rank needs to write arrays: a slab of rows, trajectories, and the overlap sums of its
 * blocks. */
static double saving_bytes(const km_task *task, unsigned save) {
  const double slab = save & (KM_SAVE_PATTERNS | KM_SAVE_WEIGHTS) ? 4 * 0x1p20 : 0;
  const double count = (double)task->patterns.count;
  const double targets = fmin((double)task->targets, 1 + KM_MOST_LANES / (double)task->trials);
  const double sums = save & KM_SAVE_OVERLAPS ? fmax(KM_BLOCK_OVERLAP_SUMS, targets * count) : 0;
  const double times = save & KM_SAVE_TRAJECTORIES ? (double)task->samples + 1 : 0;
  return slab + KM_MOST_LANES * times * sizeof(double) + 4 * sums * sizeof(int64_t);
}

static km_memory_estimate estimate_group(const km_task_groups *work, const km_task_group *group,
                                         int ranks, int node_ranks) {
  const km_network_request request = km_network_request_of(work, group);
  const km_learn_cost cost = km_task_learning(request.task);
  const double n = (double)cost.shape.n, count = (double)request.task->patterns.count;
  const double phases = km_network_holds_phases(&request) ? n * count * sizeof(double) : 0;
  const double weights = request.save & KM_SAVE_WEIGHTS ? n * n * sizeof(double complex) : 0;
  double packed = 0;
  for (int precision = KM_SINGLE; precision <= KM_DOUBLE; precision++)
    if (request.precisions[precision])
      packed += (double)km_packed_size(&cost.shape, sizeof(float) << precision);

  /* Learning, saving the weights, packing and running trials come one after another. */
  const bool distributed = group->builder == KM_BUILDER_DISTRIBUTED;
  const double share = distributed ? 1.0 / ranks : 1;
  const double matrices = fmax(cost.spread_bytes, cost.kept_bytes + weights);
  const double learning = share * matrices + cost.private_bytes;
  const double running = fmax(share * cost.kept_bytes, km_engine_size(&cost.shape));
  const double always =
      process_bytes + study_bytes(work) + saving_bytes(request.task, request.save);
  const double copies = distributed ? 1 : node_ranks;
  const double throughout =
      node_ranks * always + copies * phases + result_bytes(work, group, ranks);
  const bool independent =
      request.task->patterns.source == KM_SOURCE_RANDOM && cost.shape.order == 1;
  return (km_memory_estimate){
      .node = throughout + fmax(node_ranks * learning, node_ranks * running + copies * packed),
      .node_if_dependent = independent ? 0 : throughout + node_ranks * share * cost.svd_bytes,
      .matrices = matrices,
      .rank = phases + fmax(learning, running + packed),
      .shared = distributed && node_ranks > 1 ? phases + packed : 0,
      .task = request.task,
      .builder = group->builder};
}

km_memory_estimate km_estimate_memory(const km_task_groups *work, int ranks, int node_ranks) {
  km_memory_estimate most = {0};
  for (size_t k = 0; k < work->group_count; k++) {
    const km_memory_estimate need = estimate_group(work, &work->groups[k], ranks, node_ranks);
    if (need.node > most.node) most = need;
  }
  return most;
}

static km_status refuse(const km_memory_estimate *need, double bytes, const char *kind,
                        km_memory_limit limit, int node_ranks, km_error *err) {
  const bool copies = need->builder == KM_BUILDER_LOCAL && node_ranks > 1;
  return km_fail(err, KM_ERR_INPUT, "%s needs about %s of %s, and the limit is %s: %s. %s",
                 km_name_network(need->task).text, km_bytes_text(bytes).text, kind,
                 km_bytes_text(limit.bytes).text, limit.source,
                 copies ? "Run fewer ranks on a node, or set compute.builder: distributed"
                        : "Use more nodes or more memory, or a smaller network");
}

static km_status check_indices(const km_memory_estimate *need, int ranks, km_error *err) {
  const double elements = need->matrices / sizeof(double complex);
  if (need->builder == KM_BUILDER_LOCAL || 1.25 * elements / ranks < INT_MAX) return KM_OK;
  return km_fail(err, KM_ERR_INPUT,
                 "%s is too large for ScaLAPACK's 32-bit indices on %d ranks; use at least %.0f",
                 km_name_network(need->task).text, ranks, ceil(1.25 * elements / INT_MAX));
}

km_status km_check_memory(const km_task_groups *work, int ranks, int node_ranks, const km_log *log,
                          km_error *err) {
  const km_memory_limit node = km_node_memory_limit("");
  const km_memory_limit shared = {km_shared_memory_room(), "the free space in /dev/shm"};
  const km_memory_limit rank = {km_address_space_room(), "what ulimit -v leaves"};
  km_status status = KM_OK;
  bool warned = false;
  for (size_t k = 0; k < work->group_count && status == KM_OK; k++) {
    const km_memory_estimate need = estimate_group(work, &work->groups[k], ranks, node_ranks);
    if (need.node > node.bytes)
      return refuse(&need, need.node, "memory on a node", node, node_ranks, err);
    if (need.shared > shared.bytes)
      return refuse(&need, need.shared, "shared memory on a node", shared, node_ranks, err);
    if (need.rank > rank.bytes) return refuse(&need, need.rank, "memory a rank", rank, 1, err);
    status = check_indices(&need, ranks, err);
    if (need.node_if_dependent <= node.bytes || warned) continue;
    warned = true;
    km_warn(log,
            "if its patterns prove to be dependent, %s needs about %s of memory on a "
            "node, and the limit is %s",
            km_name_network(need.task).text, km_bytes_text(need.node_if_dependent).text,
            km_bytes_text(node.bytes).text);
  }
  return status;
}
