#include "runner/estimate/plan.h"

#include "base/allocation.h"
#include "runner/schedule/cost.h"
#include "runner/survey.h"
#include "study/bisection.h"
#include "study/strategy.h"

#include <math.h>
#include <stdlib.h>

enum { NODE_RANKS = 64, MOST_RANKS = 1024 };

static const double wanted_seconds = 1800, least_efficiency = 0.8;

static km_status describe_machine(km_resources given, km_plan *plan, km_error *err) {
  const int ranks = given.ranks;
  const int nodes = given.nodes ? given.nodes : (int)km_divide_up((size_t)ranks, NODE_RANKS);
  if (nodes > ranks)
    return km_fail(err, KM_ERR_INPUT, "--nodes: %d is more than the %d ranks", nodes, ranks);
  plan->nodes = km_allocate((size_t)nodes, sizeof *plan->nodes, err);
  if (!plan->nodes) return KM_ERR_MEMORY;
  const double usual = fmax(km_node_ram_limit("").bytes, 0x1p31 * ceil((double)ranks / nodes));
  for (int node = 0; node < nodes; node++)
    plan->nodes[node] = (km_machine_node){ranks / nodes + (node < ranks % nodes),
                                          given.node_bytes > 0 ? given.node_bytes : usual};
  plan->machine = km_machine_of(plan->nodes, (size_t)nodes);
  return KM_OK;
}

static km_status plan_for(const km_task_groups *work, km_resources given, km_pace pace,
                          km_plan *plan, km_error *err) {
  *plan = (km_plan){0};
  km_status status = describe_machine(given, plan, err);
  if (status == KM_OK)
    status = km_schedule_create(work, NULL, &plan->machine, &plan->schedule, err);
  if (status != KM_OK) return status;
  double *bytes = km_schedule_node_bytes(work, &plan->schedule, &plan->machine, err);
  if (!bytes) return KM_ERR_MEMORY;
  for (size_t node = 0; node < plan->machine.node_count; node++)
    plan->node_bytes = fmax(plan->node_bytes, bytes[node]);
  free(bytes);
  return km_walltime_estimate(work, &plan->schedule, &plan->machine, pace, &plan->walltime, err);
}

static bool fits(const km_plan *plan) { return plan->node_bytes <= plan->nodes->bytes; }

km_status km_plan_create(const km_task_groups *work, km_resources given, km_pace pace,
                         km_plan *plan, km_error *err) {
  if (given.ranks) return plan_for(work, given, pace, plan, err);
  given.ranks = given.nodes ? given.nodes : 1;
  km_status status = plan_for(work, given, pace, plan, err);
  while (status == KM_OK && 2 * given.ranks <= MOST_RANKS &&
         (!fits(plan) || plan->walltime.simulation.wall_seconds > wanted_seconds)) {
    given.ranks *= 2;
    km_plan larger;
    status = plan_for(work, given, pace, &larger, err);
    const bool is_better = status == KM_OK && fits(&larger) &&
                           (!fits(plan) || larger.walltime.efficiency >= least_efficiency);
    km_plan_destroy(is_better ? plan : &larger);
    if (is_better) *plan = larger;
  }
  return status;
}

void km_plan_destroy(km_plan *plan) {
  km_schedule_destroy(&plan->schedule);
  free(plan->nodes);
}

/* Returns a step of a bisection at another position. A parameter stays, as it has no known cost. */
static km_task moved(const km_task *task, int64_t probe) {
  km_task step = *task;
  step.bisection.probe = probe;
  if (step.bisection.key && step.bisection.key->kind != KM_KIND_PARAMETER) km_bisection_move(&step);
  return step;
}

km_status km_plan_take_largest_steps(km_study *study, km_error *err) {
  for (size_t t = 0; t < study->variants.count; t++) {
    const km_task *task = &study->tasks[t];
    if (!task->bisection.key) continue;
    const km_task first = moved(task, 1), last = moved(task, task->bisection.cells - 1);
    study->variants.items[t].probe =
        (km_build_cost(&first, 0) > km_build_cost(&last, 0) ? first : last).bisection.probe;
  }
  return km_study_set_tasks(study, study->variants, err);
}

/* Each point's first task stands for all its seeds, and the middle of a range for all its steps. */
km_plan_size km_plan_whole(const km_task_groups *work, km_pace pace, bool takes_most_seeds) {
  const km_study *study = work->selection.study;
  km_plan_size whole = {0};
  double cost = 0, whole_cost = 0;
  for (const km_task_group *group = work->groups; group < work->groups + work->group_count;
       group++) {
    double builds = 0, building = 0;
    for (const size_t *row = group->rows; row < group->rows + group->row_count; row++) {
      const km_task *task = km_row_task(work, *row), *point = &study->points[task->point];
      cost += pace.trials * work->trial_cost[*row] * (double)km_task_trial_count(task);
      if (task->recipe.seed != point->recipe.seed) continue;
      const km_task typical = moved(task, task->bisection.cells / 2);
      const size_t seeds = takes_most_seeds && point->sampling.error > 0
                               ? (size_t)point->sampling.max_seeds
                               : km_seeds_needed(point, 0, 0);
      const double tasks = (double)(seeds * (point->bisection.key ? km_bisection_steps(point) : 1));
      const double trials = tasks * (double)km_task_trial_count(&typical);
      whole.tasks += tasks;
      whole.trials += trials;
      whole_cost += pace.trials * km_trial_cost(&typical, study->save) * trials;
      builds = fmax(builds, tasks);
      building = fmax(building, tasks * km_build_cost(&typical, study->save));
    }
    whole.networks += builds;
    cost += pace.build * group->build_cost;
    whole_cost += pace.build * building;
  }
  whole.cost_ratio = cost > 0 && study->has_rounds ? whole_cost / cost : 1;
  return whole;
}

km_status km_plan_check_ram(const km_task_groups *work, const km_plan *plan, km_ram_limit limit,
                            const km_log *log, km_error *err) {
  const km_resources given = {plan->machine.ranks, (int)plan->machine.node_count, limit.bytes};
  km_plan run = {0};
  km_status status = describe_machine(given, &run, err);
  run.machine.shared_bytes = km_shared_memory_room();
  run.machine.address_bytes = km_address_space_room();
  if (status == KM_OK) status = km_schedule_create(work, NULL, &run.machine, &run.schedule, err);
  if (status == KM_OK) status = km_check_ram(work, &run.schedule, &run.machine, 0, limit, log, err);
  km_plan_destroy(&run);
  return status;
}
