#include "runner/schedule/workload.h"

#include "base/allocation.h"
#include "runner/schedule/cost.h"
#include "study/identity.h"

#include <math.h>

km_workload km_workload_of(const km_task_groups *work, const km_prior_work *prior, size_t group) {
  const km_task_group *rows = &work->groups[group];
  km_workload load = {.group = group, .task = km_group_task(work, group)};
  const km_task *before = NULL;
  double costliest = 0;
  for (const size_t *row = rows->rows; row < rows->rows + rows->row_count; row++) {
    if (prior && prior->done[*row]) continue;
    const km_task *task = km_row_task(work, *row);
    const size_t trials = km_row_trials(work, *row);
    load.trials += trials;
    load.cost +=
        work->trial_cost[*row] * (double)(trials - (prior ? prior->finished_trials[*row] : 0));
    load.engines += !before || !km_tasks_share_engine(before, task);
    if (work->trial_cost[*row] > costliest) load.task = task;
    costliest = fmax(costliest, work->trial_cost[*row]);
    before = task;
  }
  return load;
}

static double seconds_of(const km_task_groups *work, const km_workload *load,
                         km_placement placement, const km_machine *machine) {
  const unsigned save = work->selection.study->save;
  const size_t executors = (size_t)km_executor_count(placement);
  const size_t engines = km_divide_up(load->engines, executors);
  const size_t count = km_divide_up(km_divide_up(load->trials, executors), engines);
  const double mean_over_costliest =
      load->cost / ((double)load->trials * km_trial_cost(load->task, save));
  return km_build_seconds(load->task, save, placement, machine) +
         mean_over_costliest * (double)engines *
             km_trials_seconds(load->task, save, count, placement.parts, machine);
}

/* Tells whether a node full of such teams has enough memory. A team may straddle two nodes. */
static bool fits(const km_task_groups *work, size_t group, km_placement placement,
                 const km_machine *machine, km_ram_budget budget) {
  km_footprint memory = km_footprint_of(work, group, placement);
  if (km_network_bytes(&memory, 1) > machine->address_bytes) return false;
  const int ranks = budget.node_ranks, size = placement.ranks;
  const bool may_straddle = size > 1 && size < machine->ranks && machine->node_count > 1;
  const int teams = (ranks + size - 1) / size + may_straddle;
  memory.learning.node *= teams;
  memory.running.node *= teams;
  if (size > 1 && (!km_network_is_indexable(&memory) ||
                   (ranks > 1 && km_network_shared_bytes(&memory) > machine->shared_bytes)))
    return false;
  return km_network_bytes(&memory, ranks) <= budget.rank_bytes * ranks;
}

/* Where the user asks for a split, each copy spans two nodes' worth of ranks if the team does, so
 * that no node holds a whole one. */
static bool is_allowed(int layout, km_placement placement, km_ram_budget budget) {
  if (layout == KM_LAYOUT_COPIED) return placement.parts == 1;
  return layout == KM_LAYOUT_AUTO || placement.parts == placement.ranks ||
         placement.parts >= 2 * budget.node_ranks;
}

km_assignment km_workload_assign(const km_task_groups *work, const km_workload *load, int ranks,
                                 const km_machine *machine, km_ram_budget budget) {
  const int layout = load->task->layout;
  /* A small network is split only on request: its evaluations are too short for messages. */
  const bool may_split =
      !load->task->functions[KM_ROLE_MODEL] &&
      km_recipe_forecast(&load->task->recipe).cost.shape.form->matrix &&
      (layout == KM_LAYOUT_SPLIT || load->task->recipe.patterns.n > KM_MOST_LOCAL_N);
  const km_placement leanest = {ranks, layout == KM_LAYOUT_COPIED || !may_split ? 1 : ranks};
  km_assignment best = {leanest, seconds_of(work, load, leanest, machine), false};
  for (int parts = 1; parts <= (may_split ? ranks : 1); parts++) {
    const km_placement placement = {ranks, parts};
    if (ranks % parts != 0 || !is_allowed(layout, placement, budget) ||
        !fits(work, load->group, placement, machine, budget))
      continue;
    const double seconds = seconds_of(work, load, placement, machine);
    if (!best.fits || seconds < best.seconds) best = (km_assignment){placement, seconds, true};
    if (parts == 1 && load->trials >= (size_t)ranks * km_task_lanes(load->task, machine)) break;
  }
  return best;
}
