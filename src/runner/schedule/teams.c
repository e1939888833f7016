/* Every network starts with the smallest team that it fits. While ranks would idle, the networks
 * that take longest get larger teams, a step at a time. After each step the pools are sized, and
 * the division that ends soonest is kept. */
#include "runner/schedule/teams.h"

#include "base/allocation.h"

#include <math.h>
#include <stdlib.h>

static const double least_gain = 0.02;  /* For which larger teams are worth their messages. */
static const double good_enough = 0.95; /* The share of the time that ranks are busy. */

typedef struct {
  const km_task_groups *work;
  const km_machine *machine;
  km_ram_budget budget;
  km_workload *loads; /* Of the networks that can have a team, as are the assignments. */
  km_assignment *assignments;
  km_pool_sizer sizer;
} planner;

static bool is_local(const km_task *task) {
  return task->builder == KM_BUILDER_LOCAL ||
         (task->builder == KM_BUILDER_AUTO && task->recipe.patterns.n <= KM_MOST_LOCAL_N);
}

static km_assignment assign(const planner *p, const km_workload *load, int ranks) {
  return km_workload_assign(p->work, load, ranks, p->machine, p->budget);
}

/* Powers of two, so that one team of each size fits beside the others. */
static km_assignment smallest_team(const planner *p, const km_workload *load) {
  const int all = p->machine->ranks;
  int least = load->task->builder == KM_BUILDER_DISTRIBUTED ? all : 1;
  if (load->task->layout == KM_LAYOUT_SPLIT && least == 1)
    least = p->machine->node_count > 1 ? 2 * p->budget.node_ranks : 2;
  for (int ranks = 1; 2 * ranks <= all; ranks *= 2) {
    if (ranks < least) continue;
    const km_assignment assignment = assign(p, load, ranks);
    if (assignment.fits) return assignment;
  }
  return assign(p, load, all);
}

/* False if no larger team would take at most `seconds`. */
static bool grow_team(planner *p, size_t k, double seconds) {
  const int all = p->machine->ranks;
  for (int ranks = p->assignments[k].placement.ranks; ranks < all;) {
    ranks = (int)km_min((size_t)ranks + 1 + (size_t)ranks / 256, (size_t)all);
    const km_assignment larger = assign(p, &p->loads[k], ranks);
    if (!larger.fits || larger.seconds > seconds) continue;
    p->assignments[k] = larger;
    return true;
  }
  return false;
}

/* Makes the longest networks a little shorter. False once that cannot go on: one of them can grow
 * no more, or the teams would take so many turns that a larger one cannot end the run much sooner.
 */
static bool grow_longest(planner *p, double *spare_ranks) {
  const size_t count = p->sizer.count;
  double longest = 0;
  for (size_t k = 0; k < count; k++) longest = fmax(longest, p->assignments[k].seconds);
  for (size_t k = 0; k < count; k++) {
    const km_assignment before = p->assignments[k];
    if (before.seconds <= (1 - least_gain) * longest) continue;
    if (!grow_team(p, k, (1 - least_gain) * longest)) return false;
    *spare_ranks -= p->assignments[k].placement.ranks - before.placement.ranks;
  }
  return count > 0 && *spare_ranks >= 0;
}

static void keep(const planner *p, km_schedule *schedule) {
  schedule->pool_count = km_pool_sizer_result(&p->sizer, schedule->pools);
  for (size_t k = 0; k < p->sizer.count; k++)
    schedule->placements[p->loads[k].group] = p->assignments[k].placement;
}

/* Growth ends when it gains little, but the ranks beside a study's only team would do nothing. */
static void offer_all_ranks(planner *p, double best, km_schedule *schedule) {
  if (p->sizer.count != 1 || p->sizer.local_count > 0) return;
  p->assignments[0] = assign(p, &p->loads[0], p->machine->ranks);
  if (p->assignments[0].fits && km_pool_sizer_run(&p->sizer, p->assignments) < best)
    keep(p, schedule);
}

static void size_teams(planner *p, km_schedule *schedule) {
  double work = p->sizer.local_seconds;
  for (size_t k = 0; k < p->sizer.count; k++) {
    p->assignments[k] = smallest_team(p, &p->loads[k]);
    work += p->assignments[k].seconds * p->assignments[k].placement.ranks;
  }
  double best = km_pool_sizer_run(&p->sizer, p->assignments), spare_ranks = 8.0 * p->machine->ranks;
  keep(p, schedule);
  while (good_enough * best > work / p->machine->ranks && grow_longest(p, &spare_ranks)) {
    const double seconds = km_pool_sizer_run(&p->sizer, p->assignments);
    if (seconds >= (1 - least_gain) * best) continue;
    best = seconds;
    keep(p, schedule);
  }
  offer_all_ranks(p, best, schedule);
}

/* Places the local networks, and lists the others. */
static void find_loads(planner *p, const km_prior_work *prior, km_schedule *schedule) {
  for (size_t group = 0; group < p->work->group_count; group++) {
    const km_workload load = km_workload_of(p->work, prior, group);
    if (load.trials == 0) continue;
    if (!is_local(load.task)) {
      p->loads[p->sizer.count++] = load;
      continue;
    }
    schedule->placements[group] = (km_placement){1, 1};
    km_pool_sizer_add_local(&p->sizer, p->work->groups[group].build_cost, load.cost);
  }
}

static km_ram_budget tightest_budget(const km_task_groups *work, const km_machine *machine) {
  km_ram_budget budget = {INFINITY, 1};
  for (const km_machine_node *node = machine->nodes; node < machine->nodes + machine->node_count;
       node++) {
    budget.rank_bytes = fmin(budget.rank_bytes, node->bytes / node->ranks);
    if (node->ranks > budget.node_ranks) budget.node_ranks = node->ranks;
  }
  budget.rank_bytes -= km_process_bytes(work, machine);
  return budget;
}

/* Each network is sized as if its node had only teams like its own. Where unlike teams together
 * overfill a node, all are sized again for less memory. */
static km_status fit_nodes(planner *p, double *bytes, km_schedule *schedule, km_error *err) {
  enum { ATTEMPTS = 6 };
  for (int attempt = 0; attempt < ATTEMPTS; attempt++, p->budget.rank_bytes *= 0.8) {
    size_teams(p, schedule);
    const km_status status = km_schedule_node_bytes(p->work, schedule, p->machine, bytes, err);
    size_t node = 0;
    while (node < p->machine->node_count && bytes[node] <= p->machine->nodes[node].bytes) node++;
    if (status != KM_OK || node == p->machine->node_count) return status;
  }
  return KM_OK;
}

km_status km_schedule_create(const km_task_groups *work, const km_prior_work *prior,
                             const km_machine *machine, km_schedule *schedule, km_error *err) {
  const size_t groups = work->group_count;
  *schedule = (km_schedule){.pools = km_allocate((size_t)machine->ranks, sizeof(km_pool), err),
                            .placements = km_allocate(groups, sizeof(km_placement), err)};
  planner p = {work, machine, tightest_budget(work, machine),
               .loads = km_allocate(groups, sizeof(km_workload), err),
               .assignments = km_allocate(groups, sizeof(km_assignment), err)};
  double *bytes = km_allocate(machine->node_count, sizeof *bytes, err);
  km_status status = km_pool_sizer_create(machine, groups, &p.sizer, err);
  if (!schedule->pools || !schedule->placements || !p.loads || !p.assignments || !bytes)
    status = KM_ERR_MEMORY;
  if (status == KM_OK) {
    find_loads(&p, prior, schedule);
    status = fit_nodes(&p, bytes, schedule, err);
  }
  km_pool_sizer_destroy(&p.sizer);
  free(p.loads);
  free(p.assignments);
  free(bytes);
  return status;
}

void km_schedule_destroy(km_schedule *schedule) {
  free(schedule->pools);
  free(schedule->placements);
  *schedule = (km_schedule){0};
}

size_t km_schedule_pool_of(const km_schedule *schedule, size_t group) {
  size_t pool = schedule->pool_count - 1;
  while (pool > 0 && schedule->pools[pool].team_ranks != schedule->placements[group].ranks) pool--;
  return pool;
}

static void raise_to(km_team_bytes *most, km_team_bytes bytes) {
  *most = (km_team_bytes){fmax(most->node, bytes.node), fmax(most->rank, bytes.rank)};
}

/* For ranks `first` to `end`. `most` has the neediest of each pool. Any rank may be working alone
 * while the teams beside it go on. */
static double network_bytes_on(const km_schedule *schedule, const km_footprint *most, int all_ranks,
                               int first, int end) {
  const size_t last = schedule->pool_count - 1;
  const double alone = km_network_bytes(&most[last], 1);
  double side_by_side = alone * (end - first), all = 0;
  for (size_t k = 0; k < last; k++) {
    const km_pool *pool = &schedule->pools[k];
    for (int rank = first; rank < end; rank++) {
      const int place = (rank - pool->first_rank) % pool->team_ranks;
      if (!km_pool_has_rank(pool, rank) || (place > 0 && rank > first)) continue;
      const int here = (int)km_min((size_t)(pool->team_ranks - place), (size_t)(end - rank));
      const double bytes = km_network_bytes(&most[k], here);
      if (pool->team_ranks == all_ranks)
        all = bytes;
      else
        side_by_side += fmax(bytes - alone * here, 0);
    }
  }
  return fmax(side_by_side, all);
}

km_status km_schedule_node_bytes(const km_task_groups *work, const km_schedule *schedule,
                                 const km_machine *machine, double *bytes, km_error *err) {
  km_footprint *most = km_allocate(schedule->pool_count, sizeof *most, err);
  if (!most) return KM_ERR_MEMORY;
  for (size_t group = 0; group < work->group_count; group++) {
    if (schedule->placements[group].ranks == 0) continue;
    const km_footprint need = km_footprint_of(work, group, schedule->placements[group]);
    km_footprint *pool = &most[km_schedule_pool_of(schedule, group)];
    raise_to(&pool->learning, need.learning);
    raise_to(&pool->running, need.running);
  }
  int first = 0;
  for (size_t node = 0; node < machine->node_count; node++) {
    const int ranks = machine->nodes[node].ranks;
    bytes[node] = ranks * km_process_bytes(work, machine) +
                  network_bytes_on(schedule, most, machine->ranks, first, first + ranks);
    first += ranks;
  }
  bytes[0] += km_collector_bytes(work, machine);
  free(most);
  return KM_OK;
}
