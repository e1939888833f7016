/* A rank stays on its network while that has trials, then starts the largest one that nobody has
 * started, and when none is left joins the one with the most work for each rank on it. Helpings
 * shrink towards the end, so that all ranks finish together. */
#include "runner/queue.h"

#include "base/memory.h"
#include "dynamics/kernel.h"
#include "runner/report.h"

#include <math.h>
#include <stdlib.h>

/* Nominal seconds in a helping. The least keeps a round trip to rank 0 small beside the work. */
static const double least_helping = 0.02, most_helping = 0.5;

enum { TRIAL_UNIT = 16, MOST_TRIALS = 1 << 16 };

_Static_assert((int)KM_MOST_LANES <= KM_MOST_BLOCKS, "a share may be a block for each trial");

typedef struct {
  size_t group;
  size_t position, offset; /* The next trial: among the group's rows, and within that row. */
  double cost, build_cost; /* Of the trials that are left, and for another rank to join. */
  size_t share;            /* If not 0, all that one rank should have under way at once. */
  int ranks;
  bool stored;
} line;

struct km_queue {
  const km_agenda *agenda;
  const km_prior_work *prior;
  line *lines, **current; /* Largest first; and for each rank, the one that it is on. */
  size_t line_count, started;
  int ranks;
  double cost;
};

static int largest_first(const void *a, const void *b) {
  const line *x = a, *y = b;
  const double first = x->cost + x->build_cost, second = y->cost + y->build_cost;
  if (first != second) return first > second ? -1 : 1;
  return (x->group > y->group) - (x->group < y->group);
}

/* Skips finished rows, and returns whether any trial is left. */
static bool has_trials(const km_queue *queue, line *l) {
  const km_group *group = &queue->agenda->groups[l->group];
  while (l->position < group->row_count && queue->prior->done[group->rows[l->position]])
    l->position++;
  return l->position < group->row_count;
}

static line line_of(const km_queue *queue, size_t index) {
  const km_agenda *agenda = queue->agenda;
  const km_group *group = &agenda->groups[index];
  const bool shared = group->builder == KM_BUILDER_DISTRIBUTED;
  line l = {.group = index, .build_cost = shared ? 0 : group->build_cost};
  size_t trials = 0;
  for (const size_t *row = group->rows; row < group->rows + group->row_count; row++) {
    l.stored |= queue->prior->finished_trials[*row] > 0;
    if (queue->prior->done[*row]) continue;
    trials += km_agenda_trials(agenda, *row);
    l.cost += agenda->trial_cost[*row] * (double)km_agenda_trials(agenda, *row);
  }
  const size_t share = km_round_up(km_divide_up(trials, (size_t)queue->ranks), TRIAL_UNIT);
  if (shared && share < KM_MOST_LANES) l.share = share;
  return l;
}

km_status km_queue_create(const km_agenda *agenda, const km_prior_work *prior, const size_t *groups,
                          size_t group_count, int ranks, km_queue **out, km_error *err) {
  *out = NULL;
  km_queue *queue = km_allocate(1, sizeof *queue, err);
  if (!queue) return KM_ERR_MEMORY;
  *queue = (km_queue){.agenda = agenda,
                      .prior = prior,
                      .lines = km_allocate(group_count, sizeof(line), err),
                      .current = km_allocate((size_t)ranks, sizeof(line *), err),
                      .ranks = ranks};
  if (!queue->lines || !queue->current) {
    km_queue_destroy(queue);
    return KM_ERR_MEMORY;
  }
  for (size_t k = 0; k < group_count; k++) {
    line l = line_of(queue, groups[k]);
    if (!has_trials(queue, &l)) continue;
    queue->lines[queue->line_count++] = l;
    queue->cost += l.cost + l.build_cost;
  }
  qsort(queue->lines, queue->line_count, sizeof *queue->lines, largest_first);
  *out = queue;
  return KM_OK;
}

void km_queue_destroy(km_queue *queue) {
  if (!queue) return;
  free(queue->lines);
  free(queue->current);
  free(queue);
}

/* Every started line that has trials left is some rank's current one. */
static line *line_to_join(km_queue *queue) {
  line *best = NULL;
  for (int rank = 0; rank < queue->ranks; rank++) {
    line *l = queue->current[rank];
    if (!l || !has_trials(queue, l) || l->cost / l->ranks < l->build_cost / 2) continue;
    if (!best || l->cost / l->ranks > best->cost / best->ranks) best = l;
  }
  return best;
}

/* Moves a rank to another line, if there is one that fits. A rank that already has blocks in hand
 * takes on only what is small enough to go with them. */
static line *change_line(km_queue *queue, int rank, bool has_blocks, double budget) {
  line *next = NULL;
  if (queue->started < queue->line_count) {
    next = &queue->lines[queue->started];
    if (has_blocks && next->cost + next->build_cost > budget) return NULL;
    queue->started++;
    queue->cost -= next->build_cost;
  } else if (!has_blocks) {
    next = line_to_join(queue);
  }
  if (!next) return NULL;
  next->ranks++;
  return queue->current[rank] = next;
}

static size_t longest_block(const km_agenda *agenda, size_t row) {
  if (!(agenda->selection.study->save & KM_SAVE_OVERLAPS)) return SIZE_MAX;
  const km_task *task = km_agenda_task(agenda, row);
  const size_t targets = km_divide_up(KM_BLOCK_OVERLAP_SUMS, (size_t)task->patterns.count);
  return km_max(km_times(targets, (size_t)task->trials), KM_MOST_LANES);
}

static km_block cut_block(km_queue *queue, line *l, size_t wanted) {
  const size_t row = queue->agenda->groups[l->group].rows[l->position];
  const size_t trials = km_agenda_trials(queue->agenda, row);
  wanted = km_min(wanted, longest_block(queue->agenda, row));
  const km_block block = {.group = l->group,
                          .row = row,
                          .first = l->offset,
                          .count = km_min(wanted, trials - l->offset),
                          .resumed = queue->prior->finished_trials[row] > 0,
                          .stored = l->stored};
  l->offset = (l->offset + block.count) % trials;
  l->position += l->offset == 0;
  const double cost = queue->agenda->trial_cost[row] * (double)block.count;
  l->cost = fmax(l->cost - cost, 0);
  queue->cost -= cost;
  return block;
}

static size_t take_share(km_queue *queue, line *l, km_block *blocks) {
  size_t count = 0;
  for (size_t left = l->share; left > 0 && has_trials(queue, l); count++) {
    blocks[count] = cut_block(queue, l, left);
    left -= blocks[count].count;
  }
  blocks[count - 1].alone = true;
  return count;
}

size_t km_queue_take(km_queue *queue, int rank, km_block blocks[KM_MOST_BLOCKS]) {
  double budget = fmin(fmax(queue->cost / (4 * queue->ranks), least_helping), most_helping);
  size_t count = 0;
  while (count < KM_MOST_BLOCKS && (count == 0 || budget > 0)) {
    line *l = queue->current[rank];
    if (!l || !has_trials(queue, l)) {
      l = change_line(queue, rank, count > 0, budget);
      if (!l) break;
      budget -= fmin(l->build_cost, budget / 2);
    }
    if (l->share) return take_share(queue, l, blocks);
    const double each =
        queue->agenda->trial_cost[queue->agenda->groups[l->group].rows[l->position]];
    const size_t affordable = (size_t)fmin(budget / each, MOST_TRIALS - 1) + 1;
    blocks[count] = cut_block(queue, l, km_round_up(affordable, TRIAL_UNIT));
    budget -= each * (double)blocks[count++].count;
  }
  return count;
}
