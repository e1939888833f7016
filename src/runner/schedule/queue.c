/* A team takes its pool's networks in turn, costliest first, and its executors share the trials.
 *
 * A rank that works alone stays on its network while that has trials, then starts the costliest one
 * that nobody has started, and when none is left joins the one with the most work for each rank on
 * it. Chunks shrink towards the end, so that all ranks finish together. */
#include "runner/schedule/queue.h"

#include "base/allocation.h"
#include "dynamics/kernel.h"
#include "runner/schedule/cost.h"

#include <math.h>
#include <stdlib.h>

/* The bounds on a chunk's nominal seconds. The lower keeps a round trip to rank 0 negligible. */
static const double least_chunk = 0.02, most_chunk = 0.5;

enum { TRIAL_UNIT = 16, MOST_TRIALS = 1 << 16, DEALT_PIECES = 8 };

/* A cursor names a trial by its task's index among the group's rows, and its index in that task. */
typedef struct {
  size_t position, offset;
} cursor;

typedef struct {
  km_workload load; /* Its cost is that of the trials not yet handed out. */
  size_t pool;
  double build_cost;
  cursor next;
  int ranks; /* How many ranks that work alone have started or joined it. */
  bool stored;
} network_queue;

struct km_queue {
  const km_task_groups *work;
  const km_prior_work *prior;
  const km_schedule *schedule;
  double coarseness;
  network_queue *networks; /* They are sorted by pool, and then costliest first. */
  size_t network_count;
  network_queue **of_group;
  network_queue **unstarted; /* For each pool, the next of its networks. */
  network_queue **current;   /* For each rank, the network of its last trials. */
  int ranks;
  double cost; /* The cost of all that is left for ranks that work alone. */
};

static int by_pool_then_largest(const void *a, const void *b) {
  const network_queue *x = a, *y = b;
  if (x->pool != y->pool) return x->pool < y->pool ? -1 : 1;
  const double first = x->load.cost + x->build_cost, second = y->load.cost + y->build_cost;
  if (first != second) return first > second ? -1 : 1;
  return (x->load.group > y->load.group) - (x->load.group < y->load.group);
}

static bool is_resumed(const km_queue *queue, size_t row) {
  return queue->prior && queue->prior->finished_trials[row] > 0;
}

static size_t alone_pool(const km_queue *queue) { return queue->schedule->pool_count - 1; }

static network_queue queue_network(const km_queue *queue, size_t index) {
  const km_task_groups *work = queue->work;
  const km_task_group *group = &work->groups[index];
  network_queue network = {.load = km_workload_of(work, queue->prior, index),
                           .pool = km_schedule_pool_of(queue->schedule, index),
                           .build_cost = group->build_cost};
  network.load.cost = 0; /* Unfinished tasks are handed out whole. */
  for (const size_t *row = group->rows; row < group->rows + group->row_count; row++) {
    network.stored |= is_resumed(queue, *row);
    if (!queue->prior || !queue->prior->done[*row])
      network.load.cost += work->trial_cost[*row] * (double)km_row_trials(work, *row);
  }
  return network;
}

km_status km_queue_create(const km_task_groups *work, const km_prior_work *prior,
                          const km_schedule *schedule, double coarseness, km_queue **out,
                          km_error *err) {
  km_queue *queue = *out = km_allocate(1, sizeof *queue, err);
  if (!queue) return KM_ERR_MEMORY;
  const int ranks = schedule->pools[schedule->pool_count - 1].team_count;
  *queue = (km_queue){work,
                      prior,
                      schedule,
                      coarseness,
                      .networks = km_allocate(work->group_count, sizeof(network_queue), err),
                      .of_group = km_allocate(work->group_count, sizeof(network_queue *), err),
                      .unstarted = km_allocate(schedule->pool_count, sizeof(network_queue *), err),
                      .current = km_allocate((size_t)ranks, sizeof(network_queue *), err),
                      .ranks = ranks};
  if (!queue->networks || !queue->of_group || !queue->unstarted || !queue->current)
    return KM_ERR_MEMORY;
  for (size_t group = 0; group < work->group_count; group++)
    if (schedule->placements[group].ranks > 0)
      queue->networks[queue->network_count++] = queue_network(queue, group);
  qsort(queue->networks, queue->network_count, sizeof *queue->networks, by_pool_then_largest);
  for (size_t k = queue->network_count; k-- > 0;) {
    network_queue *network = &queue->networks[k];
    queue->of_group[network->load.group] = queue->unstarted[network->pool] = network;
    if (network->pool == alone_pool(queue)) queue->cost += network->load.cost + network->build_cost;
  }
  return KM_OK;
}

void km_queue_destroy(km_queue *queue) {
  if (!queue) return;
  free(queue->networks);
  free(queue->of_group);
  free(queue->unstarted);
  free(queue->current);
  free(queue);
}

static network_queue *start_network(km_queue *queue, size_t pool) {
  network_queue *network = queue->unstarted[pool];
  if (!network) return NULL;
  const bool has_next =
      network + 1 < queue->networks + queue->network_count && network[1].pool == pool;
  queue->unstarted[pool] = has_next ? network + 1 : NULL;
  return network;
}

/* Moves past finished tasks, and returns whether any trial is left. */
static bool has_trials(const km_queue *queue, const network_queue *network, cursor *at) {
  const km_task_group *group = &queue->work->groups[network->load.group];
  while (at->position < group->row_count && queue->prior &&
         queue->prior->done[group->rows[at->position]])
    at->position++;
  return at->position < group->row_count;
}

static size_t row_at(const km_queue *queue, const network_queue *network, cursor at) {
  return queue->work->groups[network->load.group].rows[at.position];
}

static size_t longest_block(const km_task_groups *work, size_t row) {
  if (!(work->selection.study->save & KM_SAVE_OVERLAPS)) return SIZE_MAX;
  const km_task *task = km_row_task(work, row);
  const size_t targets = km_divide_up(KM_BLOCK_OVERLAP_SUMS, (size_t)task->recipe.patterns.count);
  return km_max(km_times(targets, (size_t)task->trials), KM_MOST_LANES);
}

/* A task that runs in batches gets one batch, whatever is `wanted`. */
static km_block cut_block(const km_queue *queue, const network_queue *network, cursor *at,
                          size_t wanted) {
  const size_t row = row_at(queue, network, *at), trials = km_row_trials(queue->work, row);
  const size_t batch = km_task_batch_size(km_row_task(queue->work, row));
  const km_block block = {
      .group = network->load.group,
      .row = row,
      .first = at->offset,
      .count = km_min(batch ? batch : km_min(wanted, longest_block(queue->work, row)),
                      trials - at->offset),
      .resumed = is_resumed(queue, row),
      .stored = network->stored};
  at->offset = (at->offset + block.count) % trials;
  at->position += at->offset == 0;
  return block;
}

/* Takes the network's next block, which costs about `*budget` or less, and subtracts its cost. */
static km_block take_block(km_queue *queue, network_queue *network, double *budget) {
  const size_t row = row_at(queue, network, network->next);
  const double each = queue->work->trial_cost[row];
  const size_t unit = km_task_has_lanes(km_row_task(queue->work, row)) ? TRIAL_UNIT : 1;
  const size_t affordable = (size_t)fmin(*budget / each, MOST_TRIALS * queue->coarseness - 1) + 1;
  const km_block block = cut_block(queue, network, &network->next, km_round_up(affordable, unit));
  const double cost = each * (double)block.count;
  network->load.cost = fmax(network->load.cost - cost, 0);
  if (network->pool == alone_pool(queue)) queue->cost -= cost;
  *budget -= cost;
  return block;
}

static double chunk_budget(const km_queue *queue, double cost_left, int executors) {
  return fmin(fmax(cost_left / (4 * executors), least_chunk), most_chunk * queue->coarseness);
}

/* Returns where an executor's piece begins if `trials` are shared out as evenly as possible. */
static size_t piece_start(size_t trials, size_t executor, size_t executors) {
  return executor * (trials / executors) + km_min(executor, trials % executors);
}

/* Hands an executor its whole share at once. With few trials each, the first to ask would otherwise
 * take the others' shares to fill their lanes. The share is dealt in pieces from across the
 * network's tasks, because some values of sigma take longer than others. */
static size_t deal_share(const km_queue *queue, const network_queue *network, size_t executor,
                         size_t executors, km_block *blocks) {
  const size_t trials = network->load.trials, each = trials / executors;
  const size_t rounds =
      network->load.engines > 1 ? 1 : km_min(DEALT_PIECES, km_divide_up(trials, executors));
  size_t count = 0, passed = 0, dealt = 0;
  cursor at = {0};
  for (size_t round = 1; round <= rounds; round++) {
    /* Every round but the last gives all executors equally many trials. */
    const size_t pile = (round < rounds ? each * round / rounds * executors : trials) - dealt;
    const size_t first = dealt + piece_start(pile, executor, executors);
    const size_t end = dealt + piece_start(pile, executor + 1, executors);
    while (passed < first && has_trials(queue, network, &at))
      passed += cut_block(queue, network, &at, first - passed).count;
    while (passed < end && has_trials(queue, network, &at)) {
      blocks[count] = cut_block(queue, network, &at, end - passed);
      passed += blocks[count++].count;
    }
    dealt += pile;
  }
  return count;
}

static size_t take_for_team(km_queue *queue, int rank, km_request request, km_block *blocks) {
  network_queue *network = queue->of_group[request.group];
  km_placement placement = queue->schedule->placements[request.group];
  if (request.is_whole) placement.parts = 1;
  const int executors = km_executor_count(placement);
  if (network->load.trials <= (size_t)executors * KM_MOST_BLOCKS) {
    if (queue->current[rank] == network) return 0;
    queue->current[rank] = network;
    const int place = (rank - queue->schedule->pools[request.pool].first_rank) % placement.ranks;
    return deal_share(queue, network, (size_t)(place / placement.parts), (size_t)executors, blocks);
  }
  const double before = network->load.cost;
  double budget = chunk_budget(queue, before / placement.parts, executors) * placement.parts;
  size_t count = 0;
  while (count < KM_MOST_BLOCKS && budget > 0 && has_trials(queue, network, &network->next))
    blocks[count++] = take_block(queue, network, &budget);
  const double left = network->load.cost;
  if (count > 0) blocks[count - 1].ask_ahead = left > 4 * executors * (before - left);
  return count;
}

static bool is_open(const km_queue *queue, network_queue *network) {
  return network && network->pool == alone_pool(queue) &&
         has_trials(queue, network, &network->next);
}

/* Joining pays only if trials would be left after the build. Every started network that has trials
 * left is some rank's current one. */
static network_queue *network_to_join(km_queue *queue) {
  network_queue *best = NULL;
  for (int rank = 0; rank < queue->ranks; rank++) {
    network_queue *network = queue->current[rank];
    if (!is_open(queue, network)) continue;
    const double each = network->load.cost / network->ranks;
    if (each >= network->build_cost && (!best || each > best->load.cost / best->ranks))
      best = network;
  }
  return best;
}

/* Moves a rank to another network and returns that, or NULL. A rank that still has work takes on
 * only a network that fits into `budget` whole. */
static network_queue *change_network(km_queue *queue, int rank, bool has_work, double budget) {
  network_queue *next = queue->unstarted[alone_pool(queue)];
  if (has_work && (!next || next->load.cost + next->build_cost > budget)) return NULL;
  if (next)
    queue->cost -= start_network(queue, alone_pool(queue))->build_cost;
  else
    next = network_to_join(queue);
  if (!next) return NULL;
  next->ranks++;
  return queue->current[rank] = next;
}

static size_t take_alone(km_queue *queue, int rank, bool is_ahead, km_block *blocks) {
  const double before = queue->cost;
  double budget = chunk_budget(queue, before, queue->ranks);
  size_t count = 0;
  while (count < KM_MOST_BLOCKS && budget > 0) {
    network_queue *network = queue->current[rank];
    if (!is_open(queue, network)) {
      network = change_network(queue, rank, is_ahead || count > 0, budget);
      if (!network) break;
      budget -= fmin(network->build_cost, budget / 2);
      has_trials(queue, network, &network->next);
    }
    blocks[count++] = take_block(queue, network, &budget);
  }
  if (count > 0)
    blocks[count - 1].ask_ahead = queue->cost > 4 * queue->ranks * (before - queue->cost);
  return count;
}

size_t km_queue_take(km_queue *queue, int rank, km_request request,
                     km_block blocks[KM_MOST_BLOCKS]) {
  if (request.pool == alone_pool(queue))
    return take_alone(queue, rank, request.want == KM_WANTS_TRIALS_AHEAD, blocks);
  if (request.want != KM_WANTS_NETWORK) return take_for_team(queue, rank, request, blocks);
  const network_queue *network = start_network(queue, request.pool);
  if (network) blocks[0] = (km_block){.group = network->load.group, .stored = network->stored};
  return network != NULL;
}
