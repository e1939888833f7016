#include "runner/estimate/ram_check.h"

#include "base/units.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

static km_status refuse(const km_task *task, km_placement placement, double bytes, const char *kind,
                        km_ram_limit limit, int node_ranks, km_error *err) {
  const char *advice = "Use more nodes or more memory, or a smaller network";
  if (placement.ranks == 1 && node_ranks > 1)
    advice = "Run fewer ranks on a node, or set compute.builder: distributed";
  else if (placement.ranks > 1 && task->layout == KM_LAYOUT_COPIED)
    advice = "Set compute.layout: auto, or use more memory";
  return km_fail(err, KM_ERR_INPUT, "%s needs about %s of %s, and the limit is %s: %s. %s",
                 km_name_network(task).text, km_bytes_text(bytes).text, kind,
                 km_bytes_text(limit.bytes).text, limit.source, advice);
}

/* Returns the bytes that networks take on a node whose teams all have this footprint. */
static double bytes_on_node(km_footprint memory, km_placement placement, int node_ranks) {
  const int here = placement.ranks < node_ranks ? placement.ranks : node_ranks;
  return km_network_bytes(&memory, here) * node_ranks / here;
}

static km_status check_node(const km_task_groups *work, const km_schedule *schedule,
                            const km_machine *machine, size_t node, km_ram_limit limit,
                            km_error *err) {
  double *bytes = km_schedule_node_bytes(work, schedule, machine, err);
  if (!bytes) return KM_ERR_MEMORY;
  const double need = bytes[node];
  free(bytes);
  if (need <= limit.bytes || work->group_count == 0) return KM_OK;

  if (node == 0 && km_collector_bytes(work, machine) > need / 2)
    return km_fail(err, KM_ERR_INPUT,
                   "the study needs about %s of memory on a node, mostly for the results of the "
                   "tasks under way, and the limit is %s: %s. Lower trials or targets, and use "
                   "more seeds instead",
                   km_bytes_text(need).text, km_bytes_text(limit.bytes).text, limit.source);

  const int ranks = machine->nodes[node].ranks;
  size_t neediest = 0;
  double most = 0;
  for (size_t group = 0; group < work->group_count; group++) {
    const km_placement placement = schedule->placements[group];
    if (placement.ranks == 0) continue;
    const double own = bytes_on_node(km_footprint_of(work, group, placement), placement, ranks);
    if (own > most) neediest = group;
    most = fmax(most, own);
  }
  return refuse(km_group_task(work, neediest), schedule->placements[neediest], need,
                "memory on a node", limit, ranks, err);
}

static km_status check_network(const km_task *task, km_placement placement,
                               const km_footprint *memory, int node_ranks, km_ram_limit shared,
                               km_ram_limit rank, km_error *err) {
  const double in_shared = km_network_shared_bytes(memory), own = km_network_bytes(memory, 1);
  if (placement.ranks > 1 && node_ranks > 1 && in_shared > shared.bytes)
    return refuse(task, placement, in_shared, "shared memory on a node", shared, node_ranks, err);
  if (own > rank.bytes) return refuse(task, placement, own, "memory a rank", rank, 1, err);
  const bool uses_scalapack = placement.ranks > 1 || task->builder == KM_BUILDER_DISTRIBUTED;
  if (!uses_scalapack || km_network_is_indexable(memory)) return KM_OK;
  return km_fail(err, KM_ERR_INPUT,
                 "%s is too large for ScaLAPACK's 32-bit indices on %d ranks; use at least %.0f",
                 km_name_network(task).text, placement.ranks,
                 ceil(1.25 * placement.ranks * memory->matrices / (2 * sizeof(double)) / INT_MAX));
}

km_status km_check_ram(const km_task_groups *work, const km_schedule *schedule,
                       const km_machine *machine, size_t node, km_ram_limit limit,
                       const km_log *log, km_error *err) {
  const km_ram_limit shared = {km_shared_memory_room(), "the free space in /dev/shm"};
  const km_ram_limit rank = {km_address_space_room(), "what ulimit -v leaves"};
  const int ranks = machine->nodes[node].ranks;
  km_status status = check_node(work, schedule, machine, node, limit, err);
  bool warned = false;
  for (size_t group = 0; group < work->group_count && status == KM_OK; group++) {
    const km_task *task = km_group_task(work, group);
    const km_placement placement = schedule->placements[group];
    if (placement.ranks == 0) continue;
    km_footprint memory = km_footprint_of(work, group, placement);
    status = check_network(task, placement, &memory, ranks, shared, rank, err);
    if (status != KM_OK || memory.if_dependent == 0 || warned) continue;
    memory.learning.rank = memory.if_dependent;
    const double need =
        ranks * km_process_bytes(work, machine) + bytes_on_node(memory, placement, ranks);
    warned = need > limit.bytes;
    if (warned)
      km_warn(log,
              "if its patterns prove to be dependent, %s needs about %s of memory on a node, and "
              "the limit is %s",
              km_name_network(task).text, km_bytes_text(need).text,
              km_bytes_text(limit.bytes).text);
  }
  return status;
}
