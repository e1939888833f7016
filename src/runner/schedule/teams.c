/* Every network starts with the smallest team that it fits. While ranks would idle, the networks
 * that take longest get larger teams, a step at a time. After each step the pools are sized, and
 * the division that ends soonest is kept. */
#include "runner/schedule/teams.h"

#include "base/allocation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double least_gain = 0.02;  /* The share of the time that larger teams must save. */
static const double good_enough = 0.95; /* Teams stop growing once ranks are this efficient. */

/* The networks whose teams have one size, longest first. The last class has teams of one rank. */
typedef struct {
  int ranks, teams;
  const km_assignment *first;
  size_t count;
  double total;   /* The sum of its networks' seconds. */
  double seconds; /* The time at which its last team ends. */
} size_class;

typedef struct {
  const km_task_groups *work;
  const km_machine *machine;
  km_ram_budget budget;
  size_t count; /* How many networks may get a team. The next three arrays have an item for each. */
  km_workload *loads;
  km_assignment *assignments, *sorted;
  size_class *classes;
  size_t class_count;
  /* The other networks are local: ranks can share one only by each building its own copy. */
  size_t local_count;
  double local_seconds, local_rebuilding;
} planner;

static bool is_local(const km_task *task) {
  return task->builder == KM_BUILDER_LOCAL ||
         (task->builder == KM_BUILDER_AUTO && task->recipe.patterns.n <= KM_MOST_LOCAL_N);
}

static km_assignment assign(const planner *p, const km_workload *load, int ranks) {
  return km_workload_assign(p->work, load, ranks, p->machine, p->budget);
}

/* Tries powers of two and then all ranks, so that one team of each size fits beside the others. */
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

/* Enlarges network k's team until it takes at most `seconds`. Returns false if no team does. */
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

/* Enlarges the teams of the slowest networks a little. Returns false if one can grow no more, or if
 * the growth has used up `spare_ranks`, past which teams take too many turns to gain much. */
static bool grow_longest(planner *p, double *spare_ranks) {
  const size_t count = p->count;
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

static int largest_then_longest(const void *a, const void *b) {
  const km_assignment *x = a, *y = b;
  if (x->placement.ranks != y->placement.ranks) return y->placement.ranks - x->placement.ranks;
  return (x->seconds < y->seconds) - (x->seconds > y->seconds);
}

static void sort_into_classes(planner *p) {
  memcpy(p->sorted, p->assignments, p->count * sizeof *p->sorted);
  qsort(p->sorted, p->count, sizeof *p->sorted, largest_then_longest);
  size_t count = 0;
  for (const km_assignment *a = p->sorted; a < p->sorted + p->count; a++) {
    if (count == 0 || p->classes[count - 1].ranks != a->placement.ranks)
      p->classes[count++] = (size_class){.ranks = a->placement.ranks, .first = a};
    p->classes[count - 1].count++;
    p->classes[count - 1].total += a->seconds;
  }
  if (count == 0 || p->classes[count - 1].ranks > 1) p->classes[count++] = (size_class){.ranks = 1};
  p->class_count = count;
}

/* Estimates when a class ends with so many teams. Some team must take j + 1 of the j x teams + 1
 * longest networks. That and an even share are lower bounds, and close if the longest go first. */
static double class_seconds(const planner *p, const size_class *c, int teams) {
  enum { TURNS = 20 };
  double total = c->total;
  if (c->ranks == 1 && p->local_count > 0)
    total += p->local_seconds + fmax(teams - (double)(p->local_count + c->count), 0) *
                                    p->local_rebuilding / p->local_seconds;
  if (teams == 0) return total > 0 ? INFINITY : 0;
  double seconds = total / teams;
  for (size_t j = 0; j < TURNS && j * (size_t)teams < c->count; j++)
    seconds = fmax(seconds, (double)(j + 1) * c->first[j * (size_t)teams].seconds);
  return seconds;
}

static void add_team(const planner *p, size_class *c, int *free_ranks) {
  *free_ranks -= c->ranks;
  c->seconds = class_seconds(p, c, ++c->teams);
}

/* Gives each next team to the class that would end last. Teams of one rank take what is left. */
static void share_ranks(const planner *p, size_class *first, size_class *alone, int free_ranks) {
  while (free_ranks > 0) {
    size_class *slowest = alone;
    for (size_class *c = first; c < alone; c++)
      if (c->ranks <= free_ranks && (size_t)c->teams < c->count && c->seconds > slowest->seconds)
        slowest = c;
    add_team(p, slowest, &free_ranks);
  }
}

/* Decides how many teams of each size there are. Returns when the last team would end, or infinity
 * if one team of each size does not fit side by side. */
static double size_pools(planner *p) {
  sort_into_classes(p);
  const km_machine *machine = p->machine;
  size_class *first = p->classes, *alone = first + p->class_count - 1;
  double before = 0;
  if (first < alone && first->ranks == machine->ranks) {
    first->teams = 1;
    before = first++->total;
  }

  int free_ranks = machine->ranks;
  alone->seconds = class_seconds(p, alone, 0);
  if (machine->rank_0_alone) add_team(p, alone, &free_ranks);
  for (size_class *c = first; c < alone; c++) add_team(p, c, &free_ranks);
  if (free_ranks < 0) return INFINITY;
  share_ranks(p, first, alone, free_ranks);

  double teams = 0;
  for (const size_class *c = first; c < alone; c++) teams = fmax(teams, c->seconds);
  /* Ranks go on alone when their teams are done. */
  const double afterwards = teams + class_seconds(p, alone, machine->ranks);
  return before + fmax(teams, fmin(alone->seconds, afterwards));
}

/* Makes the last sizing the schedule. Ranks that begin alone come first, so rank 0 is among them.
 */
static void keep(const planner *p, km_schedule *schedule) {
  km_pool *pools = schedule->pools;
  const int all = p->machine->ranks;
  const size_t last = p->class_count - 1;
  int next_rank = p->classes[last].teams;
  for (size_t k = 0; k < last; k++) {
    const size_class *c = &p->classes[k];
    pools[k] = (km_pool){c->ranks == all ? 0 : next_rank, c->ranks, c->teams};
    if (c->ranks < all) next_rank += c->ranks * c->teams;
  }
  pools[last] = (km_pool){0, 1, all};
  schedule->pool_count = p->class_count;
  for (size_t k = 0; k < p->count; k++)
    schedule->placements[p->loads[k].group] = p->assignments[k].placement;
}

/* Tries a team of all ranks for a study's only network, because other ranks would do nothing. */
static void offer_all_ranks(planner *p, double best, km_schedule *schedule) {
  if (p->count != 1 || p->local_count > 0) return;
  p->assignments[0] = assign(p, &p->loads[0], p->machine->ranks);
  if (p->assignments[0].fits && size_pools(p) < best) keep(p, schedule);
}

static void size_teams(planner *p, km_schedule *schedule) {
  double work = p->local_seconds;
  for (size_t k = 0; k < p->count; k++) {
    p->assignments[k] = smallest_team(p, &p->loads[k]);
    work += p->assignments[k].seconds * p->assignments[k].placement.ranks;
  }
  double best = size_pools(p), spare_ranks = 8.0 * p->machine->ranks;
  keep(p, schedule);
  while (good_enough * best > work / p->machine->ranks && grow_longest(p, &spare_ranks)) {
    const double seconds = size_pools(p);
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
      p->loads[p->count++] = load;
      continue;
    }
    schedule->placements[group] = (km_placement){1, 1};
    const double build = p->work->groups[group].build_cost;
    p->local_count++;
    p->local_seconds += build + load.cost;
    /* A spare rank repeats a build, and joins networks in proportion to their work. */
    p->local_rebuilding += build * (build + load.cost);
  }
}

static km_ram_budget tightest_budget(const km_task_groups *work, const km_machine *machine) {
  km_ram_budget budget = {INFINITY, 1};
  for (size_t k = 0; k < machine->node_count; k++) {
    const km_machine_node *node = &machine->nodes[k];
    budget.rank_bytes = fmin(budget.rank_bytes, node->bytes / node->ranks);
    if (node->ranks > budget.node_ranks) budget.node_ranks = node->ranks;
  }
  budget.rank_bytes -= km_process_bytes(work, machine);
  return budget;
}

/* Each network is sized as if its node had only teams like its own. Where unlike teams together
 * overfill a node, all are sized again for less memory. */
static km_status fit_nodes(planner *p, km_schedule *schedule, km_error *err) {
  enum { ATTEMPTS = 6 };
  for (int attempt = 0; attempt < ATTEMPTS; attempt++, p->budget.rank_bytes *= 0.8) {
    size_teams(p, schedule);
    double *bytes = km_schedule_node_bytes(p->work, schedule, p->machine, err);
    if (!bytes) return KM_ERR_MEMORY;
    size_t node = 0;
    while (node < p->machine->node_count && bytes[node] <= p->machine->nodes[node].bytes) node++;
    free(bytes);
    if (node == p->machine->node_count) break;
  }
  return KM_OK;
}

km_status km_schedule_create(const km_task_groups *work, const km_prior_work *prior,
                             const km_machine *machine, km_schedule *schedule, km_error *err) {
  const size_t groups = work->group_count;
  *schedule = (km_schedule){.pools = km_allocate((size_t)machine->ranks, sizeof(km_pool), err),
                            .placements = km_allocate(groups, sizeof(km_placement), err)};
  planner p = {work,
               machine,
               tightest_budget(work, machine),
               .loads = km_allocate(groups, sizeof(km_workload), err),
               .assignments = km_allocate(groups, sizeof(km_assignment), err),
               .sorted = km_allocate(groups, sizeof(km_assignment), err),
               .classes = km_allocate((size_t)machine->ranks, sizeof(size_class), err)};
  km_status status = KM_ERR_MEMORY;
  if (schedule->pools && schedule->placements && p.loads && p.assignments && p.sorted &&
      p.classes) {
    find_loads(&p, prior, schedule);
    status = fit_nodes(&p, schedule, err);
  }
  free(p.loads);
  free(p.assignments);
  free(p.sorted);
  free(p.classes);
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

/* Returns the bytes of networks on the node with ranks `first` to `end`. `most` has each pool's
 * largest footprint. Any rank may be working alone while the teams beside it go on. */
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

double *km_schedule_node_bytes(const km_task_groups *work, const km_schedule *schedule,
                               const km_machine *machine, km_error *err) {
  km_footprint *most = km_allocate(schedule->pool_count, sizeof *most, err);
  if (!most) return NULL;
  for (size_t group = 0; group < work->group_count; group++) {
    if (schedule->placements[group].ranks == 0) continue;
    const km_footprint need = km_footprint_of(work, group, schedule->placements[group]);
    km_footprint *pool = &most[km_schedule_pool_of(schedule, group)];
    raise_to(&pool->learning, need.learning);
    raise_to(&pool->running, need.running);
  }
  double *bytes = km_allocate(machine->node_count, sizeof *bytes, err);
  int first = 0;
  for (size_t node = 0; bytes && node < machine->node_count; node++) {
    const int ranks = machine->nodes[node].ranks;
    bytes[node] = ranks * km_process_bytes(work, machine) +
                  network_bytes_on(schedule, most, machine->ranks, first, first + ranks);
    first += ranks;
  }
  if (bytes) bytes[0] += km_collector_bytes(work, machine);
  free(most);
  return bytes;
}
