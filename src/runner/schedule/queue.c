/* A rank stays on its network while that has trials, then starts the largest one that nobody has
 * started, and when none is left joins the one with the most work for each rank on it. Chunks
 * shrink towards the end, so that all ranks finish together. */
#include "runner/schedule/queue.h"

#include "base/memory.h"
#include "dynamics/kernel.h"
#include "runner/dispatch/messages.h"

#include <math.h>
#include <stdlib.h>

/* Nominal seconds in a chunk. The least keeps a round trip to rank 0 small beside the work. */
static const double least_chunk = 0.02, most_chunk = 0.5;

enum { TRIAL_UNIT = 16, MOST_TRIALS = 1 << 16 };

_Static_assert((int)KM_MOST_LANES <= KM_MOST_BLOCKS, "a share may be a block for each trial");

typedef struct {
  size_t group;
  size_t position, offset; /* The next trial: among the group's rows, and within that row. */
  double cost, build_cost; /* Of the trials that are left, and for another rank to join. */
  size_t share;            /* If not 0, all that one rank should have under way at once. */
  int ranks;
  bool stored;
} network_queue;

struct km_queue {
  const km_task_groups *work;
  const km_prior_work *prior;
  network_queue *networks, **current; /* Largest first; and for each rank, the one that it is on. */
  size_t network_count, started;
  int ranks;
  double cost;
};

static int largest_first(const void *a, const void *b) {
  const network_queue *x = a, *y = b;
  const double first = x->cost + x->build_cost, second = y->cost + y->build_cost;
  if (first != second) return first > second ? -1 : 1;
  return (x->group > y->group) - (x->group < y->group);
}

/* Skips finished rows, and returns whether any trial is left. */
static bool has_trials(const km_queue *queue, network_queue *network) {
  const km_task_group *group = &queue->work->groups[network->group];
  while (network->position < group->row_count && queue->prior->done[group->rows[network->position]])
    network->position++;
  return network->position < group->row_count;
}

static network_queue queue_network(const km_queue *queue, size_t index) {
  const km_task_groups *work = queue->work;
  const km_task_group *group = &work->groups[index];
  const bool shared = group->builder == KM_BUILDER_DISTRIBUTED;
  network_queue network = {.group = index, .build_cost = shared ? 0 : group->build_cost};
  size_t trials = 0;
  for (const size_t *row = group->rows; row < group->rows + group->row_count; row++) {
    network.stored |= queue->prior->finished_trials[*row] > 0;
    if (queue->prior->done[*row]) continue;
    trials += km_row_trials(work, *row);
    network.cost += work->trial_cost[*row] * (double)km_row_trials(work, *row);
  }
  const size_t share = km_round_up(km_divide_up(trials, (size_t)queue->ranks), TRIAL_UNIT);
  if (shared && share < KM_MOST_LANES) network.share = share;
  return network;
}

km_status km_queue_create(const km_task_groups *work, const km_prior_work *prior,
                          const size_t *groups, size_t group_count, int ranks, km_queue **out,
                          km_error *err) {
  *out = NULL;
  km_queue *queue = km_allocate(1, sizeof *queue, err);
  if (!queue) return KM_ERR_MEMORY;
  *queue = (km_queue){.work = work,
                      .prior = prior,
                      .networks = km_allocate(group_count, sizeof(network_queue), err),
                      .current = km_allocate((size_t)ranks, sizeof(network_queue *), err),
                      .ranks = ranks};
  if (!queue->networks || !queue->current) {
    km_queue_destroy(queue);
    return KM_ERR_MEMORY;
  }
  for (size_t k = 0; k < group_count; k++) {
    network_queue network = queue_network(queue, groups[k]);
    if (!has_trials(queue, &network)) continue;
    queue->networks[queue->network_count++] = network;
    queue->cost += network.cost + network.build_cost;
  }
  qsort(queue->networks, queue->network_count, sizeof *queue->networks, largest_first);
  *out = queue;
  return KM_OK;
}

void km_queue_destroy(km_queue *queue) {
  if (!queue) return;
  free(queue->networks);
  free(queue->current);
  free(queue);
}

/* Every started network that has trials left is some rank's current one. */
static network_queue *network_to_join(km_queue *queue) {
  network_queue *best = NULL;
  for (int rank = 0; rank < queue->ranks; rank++) {
    network_queue *network = queue->current[rank];
    if (!network || !has_trials(queue, network) ||
        network->cost / network->ranks < network->build_cost / 2)
      continue;
    if (!best || network->cost / network->ranks > best->cost / best->ranks) best = network;
  }
  return best;
}

/* Moves a rank to another network, if there is one that fits. A rank that already has blocks in
 * hand takes on only what is small enough to go with them. */
static network_queue *change_network(km_queue *queue, int rank, bool has_blocks, double budget) {
  network_queue *next = NULL;
  if (queue->started < queue->network_count) {
    next = &queue->networks[queue->started];
    if (has_blocks && next->cost + next->build_cost > budget) return NULL;
    queue->started++;
    queue->cost -= next->build_cost;
  } else if (!has_blocks) {
    next = network_to_join(queue);
  }
  if (!next) return NULL;
  next->ranks++;
  return queue->current[rank] = next;
}

static size_t longest_block(const km_task_groups *work, size_t row) {
  if (!(work->selection.study->save & KM_SAVE_OVERLAPS)) return SIZE_MAX;
  const km_task *task = km_row_task(work, row);
  const size_t targets = km_divide_up(KM_BLOCK_OVERLAP_SUMS, (size_t)task->patterns.count);
  return km_max(km_times(targets, (size_t)task->trials), KM_MOST_LANES);
}

static km_block cut_block(km_queue *queue, network_queue *network, size_t wanted) {
  const size_t row = queue->work->groups[network->group].rows[network->position];
  const size_t trials = km_row_trials(queue->work, row);
  wanted = km_min(wanted, longest_block(queue->work, row));
  const km_block block = {.group = network->group,
                          .row = row,
                          .first = network->offset,
                          .count = km_min(wanted, trials - network->offset),
                          .resumed = queue->prior->finished_trials[row] > 0,
                          .stored = network->stored};
  network->offset = (network->offset + block.count) % trials;
  network->position += network->offset == 0;
  const double cost = queue->work->trial_cost[row] * (double)block.count;
  network->cost = fmax(network->cost - cost, 0);
  queue->cost -= cost;
  return block;
}

static size_t take_share(km_queue *queue, network_queue *network, km_block *blocks) {
  size_t count = 0;
  for (size_t left = network->share; left > 0 && has_trials(queue, network); count++) {
    blocks[count] = cut_block(queue, network, left);
    left -= blocks[count].count;
  }
  blocks[count - 1].alone = true;
  return count;
}

size_t km_queue_take(km_queue *queue, int rank, km_block blocks[KM_MOST_BLOCKS]) {
  double budget = fmin(fmax(queue->cost / (4 * queue->ranks), least_chunk), most_chunk);
  size_t count = 0;
  while (count < KM_MOST_BLOCKS && (count == 0 || budget > 0)) {
    network_queue *network = queue->current[rank];
    if (!network || !has_trials(queue, network)) {
      network = change_network(queue, rank, count > 0, budget);
      if (!network) break;
      budget -= fmin(network->build_cost, budget / 2);
    }
    if (network->share) return take_share(queue, network, blocks);
    const double each =
        queue->work->trial_cost[queue->work->groups[network->group].rows[network->position]];
    const size_t affordable = (size_t)fmin(budget / each, MOST_TRIALS - 1) + 1;
    blocks[count] = cut_block(queue, network, km_round_up(affordable, TRIAL_UNIT));
    budget -= each * (double)blocks[count++].count;
  }
  return count;
}
